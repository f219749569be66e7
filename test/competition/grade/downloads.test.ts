import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readRoster } from "../../../harness/competition/grade/downloads/roster.js";
import { collectClass } from "../../../harness/competition/grade/index.js";
import { importFile, importWarnings } from "../../../harness/competition/grade/reports/import-files.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { temporaryFolder } from "../../support/environment.js";
import { entry, manifest, predictor, zipOf } from "../support.js";

const RULES = {
  title: "CS 1",
  tracks: { "32k": { bits: 100 } },
  deadline: {
    at: "2027-03-01 23:59",
    timeZone: "Europe/Paris",
    extensions: { "0042": "2027-03-09 23:59" },
    latePenalty: { percentPerDay: 10, days: 5 },
  },
};
const CODE = predictor();
const importing = (name) => `import "./${name}.js";\n${CODE}`;
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

function collect(files, path = "in", { rules = RULES, roster = undefined, prepare = () => {} } = {}) {
  const cwd = temporaryFolder({ "rules/competition.json": JSON.stringify(rules), ...files });
  prepare(cwd);
  return collectClass(loadCompetition(cwd), join(cwd, path), roster && join(cwd, roster));
}

/** For each upload: its students, how late it is, and its source files or its fault. */
function summary({ uploads }) {
  return Object.fromEntries(
    uploads.map(({ students, lateness, entry, fault }) => [
      students.map(({ name, id }) => (id ? `${name}#${id}` : name)).join("+") +
        (lateness.days ? ` late ${lateness.days}` : ""),
      fault ?? entry.problem?.code ?? [...entry.source.files.keys()].join(" "),
    ]),
  );
}

/** The same download gives the same result as a folder, as a zip, and wrapped in one more folder. */
async function expectEverywhere(files, expected) {
  expect(summary(await collect(under("in", files)))).toEqual(expected);
  expect(summary(await collect({ "in.ZIP": zipOf(files) }, "in.ZIP"))).toEqual(expected);
  expect(
    summary(await collect({ "in.zip": zipOf({ ...under("all", files), "__MACOSX/all/._x": "" }) }, "in.zip")),
  ).toEqual(expected);
}
const saying = (text) => expect.stringContaining(text);

test("Canvas: one upload for each user id, under the files' own names", () =>
  expectEverywhere(
    {
      "leejo_52001_910001_predictor.ts": CODE,
      "leejo_52001_910020_report.pdf": "x".repeat(1_100_000),
      "leejo_LATE_52002_910002_predictor-3.ts": importing("hash"),
      "leejo_LATE_52002_910003_hash-0f8fad5b-d9cb-469f-a165-70867728950e.ts": "",
      "leejo_LATE_52002_910004_submission-1.json": manifest(),
      "team_7_52003_910005_predictor.ts": importing("bank-1"),
      "team_7_52003_910006_bank-1.ts": "",
      "twice_52004_99999_predictor-1.ts": "old",
      "twice_52004_910007_predictor-2.ts": importing("2027_03_new"),
      "twice_52004_910008_2027_03_new.ts": "",
      "_52005_910009_lab-1.zip": zipOf({ "lab/predictor.js": CODE }),
      "browser_52006_910010_predictor (1).ts": importing("hash"),
      "browser_52006_910011_hash.ts": "",
      "notepad_52007_910012_predictor.ts.txt": CODE,
      "typed_LATE_52008_text.html": "",
      "linked_52009_link.html": "",
      "LATE_anon_x7Qp2_910013_predictor.ts": CODE,
      "grades.csv": "",
    },
    {
      "leejo#52001": "predictor.ts",
      "leejo#52002 late 1": "predictor.ts hash.ts",
      "team_7#52003": "predictor.ts bank-1.ts",
      "twice#52004": "predictor.ts 2027_03_new.ts",
      "52005#52005": "predictor.js",
      "browser#52006": "predictor (1).ts hash.ts",
      "notepad#52007": saying("predictor.ts.txt is not a .ts or .js file"),
      "typed#52008 late 1": saying("Only typed text"),
      "linked#52009": saying("or a link"),
      "anon_x7Qp2#anon_x7Qp2 late 1": "predictor.ts",
    },
  ));

test("Moodle: with folders or flat, and typed text is no second row", () =>
  expectEverywhere(
    {
      "Zoë Núñez_31_assignsubmission_file_/predictor.ts": CODE,
      "Zoë Núñez_31_assignsubmission_onlinetext_/onlinetext.html": "",
      "Participant_32_assignsubmission_file/work.zip": zipOf({ "a\\predictor.ts": importing("x"), "a\\x.ts": "" }),
      "Flat_One_33_assignsubmission_file_predictor.ts": importing("my_hash"),
      "Flat_One_33_assignsubmission_file_my_hash.ts": "",
      "Typed_34_assignsubmission_onlinetext_onlinetext.html": "",
    },
    {
      "Zoë Núñez#31": "predictor.ts",
      "Participant#32": "predictor.ts x.ts",
      "Flat_One#33": "predictor.ts my_hash.ts",
      "Typed#34": saying("Only typed text"),
    },
  ));

test("Gradescope: every submitter is named, ids keep their zeros, and the time gives the lateness", () =>
  expectEverywhere(
    {
      "submission_1/predictor.ts": CODE,
      "submission_2/lab/predictor.ts": CODE,
      "submission_9/predictor.ts": CODE,
      "submission_metadata.yml": `---
submission_1:
  :submitters:
  - :name: Ada
    :sid: 007
  - :name: Bob
    :sid:
    :email: bob@example.org
  :created_at: &1 2027-03-02 15:00:00.000000000 -08:00
  :history: []
submission_2:
  :submitters: [{ ":name": Extended, ":sid": '0042' }]
  :created_at: *1
submission_3:
  :submitters: [{ ":name": Lost, ":sid": '9' }]
  :created_at: !ruby/object:ActiveSupport::TimeWithZone
    utc: 2027-03-01 23:00:00.000000000 Z
`,
    },
    {
      "Ada#007+Bob late 2": "predictor.ts",
      "Extended#0042": "predictor.ts",
      "Lost#9 late 1": saying("no folder submission_3"),
      submission_9: "predictor.ts",
    },
  ));

test("a plain folder is read as uploads come, and no import reaches a classmate", () =>
  expectEverywhere(
    {
      ...entry("Ada L", { owners: ["bob"] }),
      ...entry("bob/upload/project"),
      ...entry("bob/__MACOSX/project"),
      "cy_2027_03_final.ts": importing("dan/helper"),
      "dan/predictor.ts": importing("helper"),
      "dan/helper.ts": "",
      "dan/old.zip": "not opened",
      "eve.zip": zipOf({ "inner.zip": zipOf({ "./predictor.ts": CODE }), "node_modules/x/predictor.js": "" }),
      "fay/report.pdf": "",
      ...entry("gus/one"),
      ...entry("gus/two"),
      "hal.tar.gz": "",
      "ivy.docx": "",
      "README.md": "",
    },
    {
      "Ada L": "predictor.ts",
      bob: "predictor.ts",
      cy_2027_03_final: "cy_2027_03_final.ts",
      dan: "predictor.ts helper.ts",
      eve: "predictor.ts",
      fay: saying("no predictor.ts, only fay/report.pdf"),
      gus: saying("There are 2 entries"),
      hal: saying("Unpack"),
      ivy: saying("only ivy.docx"),
    },
  ));

test("a zip that is damaged, too large or leads outside costs only its own student", async () => {
  const good = zipOf({ "predictor.ts": CODE });
  const patched = (zip, offset, value) => {
    const copy = Buffer.from(zip);
    copy.writeUInt32LE(value, copy.indexOf("PK\x01\x02") + offset);
    return copy;
  };
  const bomb = zipOf({ "predictor.ts": " ".repeat(20_000_001) });
  const files = {
    "bomb.zip": bomb,
    "lying.zip": patched(bomb, 24, 10),
    "checksum.zip": patched(good, 16, 1),
    "locked.zip": patched(good, 8, 0x80001),
    "symlink.zip": patched(good, 38, 0o120777 * 2 ** 16),
    "cut.zip": good.subarray(0, 50),
    "deep.zip": zipOf({ "a.zip": zipOf({ "b.zip": good }) }),
    "many.zip": zipOf(Object.fromEntries(Array.from({ length: 2001 }, (_, i) => [`${i}.txt`, ""]))),
    "slip.zip": zipOf({ "../../predictor.ts": CODE }),
    "long.zip": zipOf({ "predictor.ts": CODE, [`${"x".repeat(300)}.ts`]: "" }),
    "good.zip": good,
    "own/predictor.ts": CODE,
  };
  const prepare = (cwd) => symlinkSync(join(cwd, "in/own"), join(cwd, "in/linked"), "junction");
  expect(summary(await collect(under("in", files), "in", { prepare }))).toEqual({
    ...Object.fromEntries(["lying", "checksum", "cut"].map((name) => [name, saying(`${name}.zip is damaged`)])),
    bomb: saying("the limit is 20,000,000"),
    locked: saying("has a password"),
    symlink: saying("is a link"),
    linked: saying("is a link"),
    deep: saying("Pack it only once"),
    many: saying("more than 2,000 files"),
    slip: saying("There is no predictor.ts"),
    long: saying("name cannot be used"),
    good: "predictor.ts",
    own: "predictor.ts",
  });
});

test("a lone file cannot pick a track that the rules lack", async () => {
  const rules = { title: "T", tracks: { a: { bits: 8 }, b: { bits: 16 } } };
  expect(summary(await collect({ "in/cy.ts": CODE }, "in", { rules }))).toEqual({ cy: saying("name the track") });
});

test("a download that cannot be read at all is an error that names it", async () => {
  await expect(collect({ "in.zip": "" }, "in.zip")).rejects.toThrow("in.zip is damaged");
  await expect(collect({ "in/submission_metadata.yml": "a: [" })).rejects.toThrow("Export the submissions again");
});

describe("a roster", () => {
  const read = (content) => readRoster(join(temporaryFolder({ "class.csv": content }), "class.csv"), RULES);
  const clean = "student,student_id,submitted\nZoë,031,2027-03-02 18:04\nBob,32,\n";

  test.each([
    [
      "Moodle's worksheet",
      'Identifier,"Full name",Grade,"Last modified (submission)"\n"Participant 031",Zoë,,"Tuesday, 2 March 2027, 6:04 PM"\n"Participant 32",Bob,,-\n',
    ],
    ["semicolons under a title", `Lab 3\n\n${clean.replaceAll(",", ";")};;\n`],
    ["UTF-16 with tabs", Buffer.from(`\ufeff${clean.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`, "utf16le")],
    ["Windows-1252", Buffer.from(clean, "latin1")],
  ])("reads the same as %s", (_, content) => {
    expect(read(content)).toEqual(read(clean));
    expect(read(content)).toHaveLength(2);
  });

  test("is refused at a date that could be two, or a quotation mark that would swallow rows", () => {
    expect(() => read(clean.replace("Zoë", '"Zoë'))).toThrow("never closed");
    expect(() => read(clean.replace("2027-03-02", "02/03/2027"))).toThrow(/class.csv:2: "02.03.2027 18:04"/);
  });

  test("is refused if two of its rows could be one upload's", async () => {
    const files = { "in/Bob.ts": CODE, "class.csv": `${clean}Bob,33,\n` };
    await expect(collect(files, "in", { roster: "class.csv" })).rejects.toThrow("two different rows that could be Bob");
  });

  test("from Canvas fits Gradescope's export by the school's ids, even without their zeros", async () => {
    const files = {
      "in/submission_1/predictor.ts": CODE,
      "in/submission_metadata.yml": "submission_1:\n  :submitters:\n  - :name: Ada\n    :sid: '007'\n",
      "class.csv": "Student,ID,SIS User ID\nA,51001,7\nB,51002,8\n",
    };
    expect(Object.keys(summary(await collect(files, "in", { roster: "class.csv" })))).toEqual(["Ada#007", "B#8"]);
  });

  test("gives times and ids, a row to the absent, and a warning of strangers", async () => {
    const files = { "in/Zoë.ts": CODE, "in/cy.ts": CODE, "class.csv": clean };
    const intake = await collect(files, "in", { roster: "class.csv" });
    expect(summary(intake)).toEqual({ "Zoë#031 late 1": "Zoë.ts", cy: "cy.ts", "Bob#32": "Nothing was handed in." });
    expect(intake.warnings).toEqual([saying("the work of cy came"), saying("Not in the roster: cy")]);
  });
});

test("a file to import holds each system's own kind of id, and is refused where there is none", () => {
  const students = [{ name: "=Ada", id: "007" }];
  const gradebook = { rules: RULES, grades: [{ student: students[0], points: { total: 9.5 } }] };
  expect(importFile("moodle", gradebook, "moodle")).toBe(
    "Identifier,Full name,Grade,Last modified (grade)\r\nParticipant 007,'=Ada,9.5,\r\n",
  );
  expect(importFile("canvas", gradebook, "gradescope")).toContain("Section,CS 1\r\n'=Ada,,007,,,9.5");
  expect(() => importWarnings("canvas", { system: "moodle", uploads: [{ students }] })).toThrow("is from Moodle");
  expect(() => importWarnings("canvas", { uploads: [{ students: [{ name: "bob" }] }] })).toThrow("--roster");
  expect(importWarnings("canvas", { uploads: [{ students: [...students, { name: "bob" }] }] })).toEqual([
    saying("without an id: bob"),
  ]);
});
