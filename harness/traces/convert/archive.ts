import { randomUUID } from "node:crypto";
import { closeSync, openSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { buffer } from "node:stream/consumers";
import { parseJson, valueOrThrow } from "../../rules/read-json.js";
import { InputError } from "../../support/errors.js";
import { MANIFEST_VERSION, type Manifest, manifestSchema } from "../sets/manifest.js";
import { PACK_MANIFEST } from "../sets/pack.js";
import { POSITIONS_NAME } from "../store/positions.js";
import type { Store } from "../store/store.js";
import { namedLikeOutputs } from "./bystanders.js";
import { type CountNote, countInNote, MAX_NOTE_BYTES, noteNameFor } from "./count-note.js";
import { checkedMembers, type Member } from "./member.js";
import { type Conversion, isLitter, type PassedOver, reasonInName, type Source } from "./source.js";

const MAX_MANIFEST_BYTES = 1_000_000;

interface Survey {
  files: string[];
  notes: Map<string, CountNote>;
  manifest: Manifest | undefined;
}

/** Checks the whole archive before anything is stored, and reads the notes that may follow a trace. */
async function survey(members: AsyncIterable<Member>): Promise<Survey> {
  const found: Survey = { files: [], notes: new Map(), manifest: undefined };
  for await (const { name, size, type, content } of checkedMembers(members)) {
    if (type !== "file") continue;
    found.files.push(name);
    if (name === PACK_MANIFEST && size <= MAX_MANIFEST_BYTES) {
      const parsed = parseJson(await buffer(content), manifestSchema, { version: MANIFEST_VERSION });
      found.manifest = valueOrThrow(parsed, name);
    } else if (name.endsWith(".txt") && size <= MAX_NOTE_BYTES) {
      const note = countInNote(name, await buffer(content));
      if (note) found.notes.set(name, note);
    }
  }
  return found;
}

async function save({ content }: Member, path: string): Promise<void> {
  const file = openSync(path, "wx");
  try {
    for await (const chunk of content) writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

function asPack(manifest: Manifest, found: Conversion["traces"], placed: Set<string>): Conversion {
  const traces = manifest.traces.map(({ name, category, digest, file, weight, positions }) => {
    const held = found.find((trace) => trace.member === file && [trace.digest, trace.formerDigest].includes(digest));
    if (!held) throw new InputError(`the pack lacks the trace ${name} that its manifest lists`);
    if (positions && !placed.has(positions))
      throw new InputError(`the pack's positions for ${name} are missing or damaged`);
    return { ...held, positions, name, category: category ?? undefined, weight };
  });
  return { setName: manifest.name, traces };
}

/** Converts the traces in an archive or a pack, passing over a kit's other files. `open` reads it from its start. */
export async function convertArchive(
  source: Source,
  open: (isLastPass: boolean) => AsyncIterable<Member>,
  { drafts, store }: { drafts: string; store: Store },
  convertMember: (member: Source) => Promise<Conversion>,
): Promise<Conversion> {
  const { files, notes, manifest } = await survey(open(false));
  const listed = manifest && new Set(manifest.traces.map(({ file }) => file));
  const outputs = namedLikeOutputs(files);
  const traces: Conversion["traces"] = [];
  const passedOver: PassedOver[] = [];
  const positions = new Set(manifest?.traces.map((trace) => `traces/${trace.positions}`));
  const placed = new Set<string>();
  const usedNotes = new Set<string>();

  for await (const member of checkedMembers(open(true))) {
    const { name } = member;
    if (positions.has(name) && POSITIONS_NAME.test(posix.basename(name))) {
      const draft = join(drafts, randomUUID());
      await save(member, draft);
      placed.add(store.adoptPositions(draft, posix.basename(name).split(".")[0]));
      continue;
    }
    const parts = name.split("/");
    if (listed ? !listed.has(name) : parts.some(isLitter)) continue;
    const reason = member.type === "file" ? !listed && parts.map(reasonInName).find(Boolean) : "a link";
    if (reason) {
      passedOver.push({ file: name, reason });
      continue;
    }
    const path = join(drafts, randomUUID());
    try {
      await save(member, path);
      const noteName = posix.join(posix.dirname(name), noteNameFor(posix.basename(name)));
      const held = await convertMember({
        path,
        label: `${source.label ?? source.path}: ${name}`,
        format: source.format,
        ...notes.get(noteName),
        optional: true,
        inArchive: true,
        likeOutput: outputs.has(name),
      });
      if (held.traces.length > 0 && notes.has(noteName)) usedNotes.add(noteName);
      traces.push(...held.traces.map((trace) => ({ ...trace, member: name })));
      passedOver.push(...(held.passedOver ?? []).map((verdict) => ({ ...verdict, file: name })));
    } finally {
      rmSync(path, { force: true });
    }
  }
  if (manifest) return asPack(manifest, traces, placed);
  return { traces, passedOver: passedOver.filter(({ file }) => !usedNotes.has(file)) };
}
