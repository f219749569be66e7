import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findEntries, loadCompetition } from "../harness/index.js";
import { root } from "./support/environment.js";

const MINUTES = 60_000;
const hasGit = existsSync(join(root, ".git"));
let work = "";

/** As from a fresh shell: `npm test` leaves variables that would point a nested npm at this checkout. */
function shell(cwd: string) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/i.test(name),
  );
  const quick = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
  return execa({ cwd, extendEnv: false, env: { ...Object.fromEntries(kept), ...quick, NO_COLOR: "1" } });
}

/** A repository of the checkout's files as they are now, and the archive that `npm pack` makes of it. */
beforeAll(async () => {
  if (!hasGit) return;
  work = mkdtempSync(join(tmpdir(), "cbp-package-"));
  const source = join(work, "source");
  const { stdout } = await shell(root)`git ls-files -z --cached --others --exclude-standard`;
  for (const file of stdout.split("\0"))
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(source, file));
  await shell(source)`git init --quiet`;
  await shell(source)`git add --all`;
  await shell(
    source,
  )`git -c user.name=Test -c user.email=test@example.invalid -c commit.gpgsign=false commit --quiet -m Test`;
  symlinkSync(join(root, "node_modules"), join(source, "node_modules"), "junction");
  await shell(source)`npm pack --pack-destination ${work}`;
}, 5 * MINUTES);

afterAll(() => work && rmSync(work, { recursive: true, force: true }));

const ORIGINS = {
  "the archive of npm pack": () => join(work, readdirSync(work).find((name) => name.endsWith(".tgz")) as string),
  "a git URL": () => `git+${pathToFileURL(join(work, "source"))}`,
};

describe.skipIf(!hasGit).each(Object.keys(ORIGINS))("installed from %s", (origin) => {
  let folder = "";
  const cbp = (cwd: string, ...args: string[]) => shell(cwd)("cbp", args, { preferLocal: true });
  const typeCheck = (...args: string[]) =>
    shell(folder)(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...args]);

  beforeAll(async () => {
    folder = join(work, origin, "my course");
    mkdirSync(folder, { recursive: true });
    await shell(folder)`npm install ${ORIGINS[origin]()}`;
  }, 10 * MINUTES);

  test("cbp run ranks the bundled entries on the starter set, and says what to do next", {
    timeout: 10 * MINUTES,
  }, async () => {
    const bundled = findEntries([], loadCompetition(root)).filter((entry) => entry.bundled);
    const unlimited = bundled.filter((entry) => entry.manifest.track === "unlimited").map((entry) => entry.id);
    // Without their stored results the command would simulate them, for longer than a test should take to fail.
    const shipped = readdirSync(join(folder, "node_modules/cbp-harness/leaderboard/results/starter/entries"));
    expect(shipped).toEqual(expect.arrayContaining(unlimited.map((id) => `${id}.json`)));

    const { stdout } = await shell(folder)`npx --no -- cbp run`;
    const rows = [...stdout.matchAll(/^ *\d+ {2}(\S+)( \(stored\))?/gm)];
    expect(rows.map(([, id]) => id).sort()).toEqual(bundled.map((entry) => entry.id).sort());
    expect(rows.flatMap(([, id, stored]) => (stored ? id : [])).sort()).toEqual(unlimited);
    expect(stdout).toContain(`npx cbp run ${unlimited.join(" ")}\n`);
    expect(stdout).toMatch(/cbp traces fetch cbp1[\s\S]*cbp new /);
  });

  test("cbp new gives an entry that passes, and that type-checks as an editor would", async () => {
    await cbp(folder, "new", "mine", "--track", "32k");
    const path = join(folder, "submissions/mine/predictor.ts");
    await typeCheck("-p", "submissions/mine");
    writeFileSync(path, `${readFileSync(path, "utf8")}\ndefinePredictor((state) => state.tabel);`);
    await expect(typeCheck("-p", "submissions/mine")).rejects.toThrow(
      "Property 'tabel' does not exist on type 'State'",
    );
  });

  test("the library's example runs and type-checks", async () => {
    const [, example] = /```js\n(.*?)```/s.exec(readFileSync(join(root, "docs/library.md"), "utf8")) ?? [];
    writeFileSync(join(folder, "example.mjs"), example);
    const { stdout } = await shell(folder)(process.execPath, ["example.mjs"]);
    expect(stdout).toMatch(/^gshare uses 65551 of 65792 bits\n1 \w+ \d+\.\d{3}\n2 \w+ \d+\.\d{3}$/);
    await typeCheck(
      "--ignoreConfig",
      "--noEmit",
      "--strict",
      "--allowJs",
      "--checkJs",
      "--module",
      "nodenext",
      "example.mjs",
    );
  });

  test("cbp init gives a competition that depends on the same package and scores an entry", {
    timeout: 10 * MINUTES,
  }, async () => {
    // Installing from git takes a while, and was just done from this very URL, so that competition uses the copy above it.
    const fromGit = origin === "a git URL";
    const contest = fromGit ? join(folder, "contest") : join(work, "contest");
    await cbp(folder, "init", contest, ...(fromGit ? ["--no-install"] : []));
    const { dependencies } = JSON.parse(readFileSync(join(contest, "package.json"), "utf8"));
    expect(dependencies["cbp-harness"]).toContain(fromGit ? ORIGINS[origin]() : ".tgz");
    expect(existsSync(join(contest, "node_modules/cbp-harness"))).toBe(!fromGit);
    await cbp(contest, "new", "first", "--track", "64k");
    expect((await cbp(contest, "run", "first")).stdout).toMatch(/first would stand \d+\w\w of \d+ in 64k/);
  });
});
