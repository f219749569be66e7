// Who may have copied from whom. It informs the instructor, and never changes points.

import type { Entry } from "../../../entries/entry.js";
import { CODE_FILE } from "../../../entries/imports.js";
import { isBundledPart } from "../../../entries/places.js";
import type { Competition } from "../../../rules/index.js";
import { byCodeUnit, sha256 } from "../../../support/digest.js";
import { starterSource } from "../../scaffold/new-entry.js";
import { type Attempt, curatedEntries } from "../attempts.js";
import { type Student, studentKey } from "../uploads/upload.js";
import { countShared, type Fingerprint, Fingerprinter } from "./fingerprints.js";

/** Bundled entries and classmates, the closest first. */
export interface Copies {
  /** The very same code and params. */
  identicalTo: string[];
  similarTo: string[];
}

const MOST_NAMED = 10;

/** Sizes are in tokens, without the template's. Honest solutions of a tiny exercise are alike, so none is named. */
const SMALLEST = 58;
/** Below this size, honest solutions share so much that only an almost complete match says anything. */
const LARGE = 250;
/** The shares of the smaller and of the larger program that two must have in common. */
const SMALL_MATCH = { smaller: 0.8, larger: 0.8 };
/** A large program holds many of any other's idioms, so a copy that is buried in other code must be nearly whole. */
const LARGE_MATCHES = [
  { smaller: 0.7, larger: 0.5 },
  { smaller: 0.92, larger: 0 },
];
/** A small program that so many of the class have is the obvious solution. */
const CROWD = { students: 10, share: 0.1 };

interface Candidate {
  id: string;
  /** None for a reference or textbook entry. */
  students: Student[];
  identity: string | undefined;
  /** Without mounted parts: two classmates who use one part have not copied each other. */
  own: Fingerprint;
  /** With the bundled parts, to compare with bundled entries. */
  whole: Fingerprint;
}

/** From 0, for code that is not nearly the same, to 1. */
function likeness(a: Fingerprint, b: Fingerprint): number {
  const [smaller, larger] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
  if (smaller < SMALLEST) return 0;
  const shared = countShared(a, b);
  const matches = smaller < LARGE ? [SMALL_MATCH] : LARGE_MATCHES;
  const isNear = matches.some((share) => shared >= share.smaller * smaller && shared >= share.larger * larger);
  return isNear ? shared / larger : 0;
}

/** Unlike the digest, it does not depend on the name of the main file, which for a lone file is the student's. */
function identityOf({ source: { files, main, params }, problem }: Entry): string | undefined {
  const others = [...files].filter(([name]) => name !== main).sort(([a], [b]) => byCodeUnit(a, b));
  return problem ? undefined : sha256(JSON.stringify([files.get(main), others, params]));
}

/** The entry's code, with the files of those mounted parts that `keepsPart`. */
function codeOf({ source, parts }: Entry, keepsPart: (folder: string) => boolean): string[] {
  return [...source.files].flatMap(([name, text]) => {
    const [first] = name.split("/");
    return CODE_FILE.test(name) && (!Object.hasOwn(parts, first) || keepsPart(parts[first])) ? text : [];
  });
}

function closest(others: readonly Candidate[], likenessTo: (other: Candidate) => number): Candidate[] {
  return others
    .map((other) => ({ other, likeness: likenessTo(other) }))
    .filter(({ likeness }) => likeness > 0)
    .sort((a, b) => b.likeness - a.likeness)
    .map(({ other }) => other);
}

function copiesOf(candidate: Candidate, classmates: readonly Candidate[], curated: readonly Candidate[]): Copies {
  const team = new Set(candidate.students.map(studentKey));
  const isOutsider = (student: Student): boolean => !team.has(studentKey(student));
  const rivals = classmates.filter(({ students }) => students.some(isOutsider));
  const namesOf = (found: readonly Candidate[]): string[] => {
    const names = found.flatMap(({ id, students }) =>
      students.length ? students.filter(isOutsider).map(({ name }) => name) : id,
    );
    return [...new Set(names)].slice(0, MOST_NAMED);
  };
  const alike = closest(rivals, (other) => likeness(candidate.own, other.own));
  const isObvious =
    candidate.own.length < LARGE && alike.length >= Math.max(CROWD.students, CROWD.share * classmates.length);
  const isTwin = ({ identity }: Candidate): boolean => identity !== undefined && identity === candidate.identity;
  return {
    identicalTo: namesOf([...curated, ...rivals].filter(isTwin)),
    similarTo: namesOf([
      ...closest(curated, (other) => likeness(candidate.whole, other.whole)),
      ...(isObvious ? [] : alike),
    ]),
  };
}

export async function findCopies(
  attempts: readonly Attempt[],
  competition: Competition,
): Promise<Map<Attempt, Copies>> {
  const fingerprinter = new Fingerprinter();
  const staff = curatedEntries(competition);
  const template = staff.find(({ id }) => id === competition.rules.submissions.template);
  const given = new Set(await fingerprinter.of(template ? codeOf(template, () => true) : []));
  for (const run of await fingerprinter.of([starterSource()])) given.add(run);

  const candidateOf = async (entry: Entry, students: Student[]): Promise<Candidate> => {
    const fingerprint = async (keepsPart: (folder: string) => boolean): Promise<Fingerprint> =>
      (await fingerprinter.of(codeOf(entry, keepsPart))).filter((run) => !given.has(run));
    const [own, whole] = [await fingerprint(() => false), await fingerprint(isBundledPart)];
    return { id: entry.id, students, identity: identityOf(entry), own, whole };
  };
  const curated = await Promise.all(staff.map((entry) => candidateOf(entry, [])));
  const found = attempts.flatMap((attempt) => (attempt.result ? { attempt, entry: attempt.result.entry } : []));
  const classmates = await Promise.all(found.map(({ attempt, entry }) => candidateOf(entry, attempt.students)));
  return new Map(found.map(({ attempt }, i) => [attempt, copiesOf(classmates[i], classmates, curated)]));
}
