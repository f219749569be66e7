import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { execa } from "execa";
import { type Competition, RULES_FILE, type Rules } from "../../rules/index.js";
import { parseJson } from "../../rules/read-json.js";
import { rulesSchema } from "../../rules/schema.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { escapeMarkdown } from "../../support/escape.js";
import { isFolder } from "../../support/paths.js";
import { decodeText } from "../../support/text.js";
import { ruleFiles } from "../rules/files.js";
import { chooseDependency, npmSettingFor, PACKAGE_NAME } from "./dependency.js";
import { type Files, formatJson, packageText, writeNewFiles } from "./write-files.js";

export interface InitOptions {
  title?: string | undefined;
  deadline?: string | undefined;
  timeZone?: string | undefined;
  maintainers?: string[] | undefined;
  /** What `package.json` depends on, in place of the origin of this copy. */
  dependency?: string | undefined;
}

/** This package's own competition runs on the same files, so they are tested in one place. */
const GITHUB_FILES = [
  ".github/actions/setup/action.yml",
  ".github/pull_request_template.md",
  ".github/workflows/check.yml",
  ".github/workflows/comment.yml",
  ".github/workflows/leaderboard.yml",
];

/** What an empty clone, or a folder where the package was just installed, holds. */
const HARMLESS = /^(\.git|\.DS_Store|LICENSE(\.\w+)?|\.npmrc|node_modules|package(-lock)?\.json|.*\.tgz)$/;

interface Project {
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** The `package.json` that installing this package left in `folder`, if any. */
function inspect(folder: string): Project | undefined {
  if (!existsSync(folder)) return undefined;
  const refuse = (what: string): never => {
    throw new InputError(`${folder} ${what}. Name a new or empty folder; nothing was changed.`);
  };
  if (!isFolder(folder)) refuse("is a file");
  const foreign = readdirSync(folder).filter((name) => !HARMLESS.test(name));
  if (foreign.length) refuse(`already holds ${foreign.slice(0, 3).join(", ")}${foreign.length > 3 ? " and more" : ""}`);
  if (!existsSync(join(folder, "package.json"))) return undefined;
  let project: Project;
  try {
    project = { ...JSON.parse(decodeText(readFileSync(join(folder, "package.json")))) };
  } catch {
    return refuse("holds a package.json that is not valid JSON");
  }
  const depends = { ...project.dependencies, ...project.devDependencies }[PACKAGE_NAME];
  return depends ? project : refuse("holds another project's package.json");
}

function draftRules({ title, deadline, timeZone, maintainers }: InitOptions): { text: string; rules: Rules } {
  if (timeZone !== undefined && deadline === undefined) throw new InputError("--time-zone needs a --deadline.");
  const { tracks, limits } = JSON.parse(packageText(RULES_FILE));
  const draft = { ...JSON.parse(packageText("templates/competition/competition.json")), tracks };
  const zone = timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const text = formatJson({
    ...draft,
    title: title ?? draft.title,
    maintainers: maintainers ?? [],
    deadline: deadline === undefined ? undefined : { at: deadline, timeZone: zone, extensions: {} },
    limits,
  });
  const parsed = parseJson(text, rulesSchema);
  if (!parsed.ok) throw new InputError(parsed.problems.map((problem) => problem.message).join("\n"));
  return { text, rules: parsed.value };
}

/** Keeps what an `.npmrc` that is there already says. */
function allowDependency(root: string, spec: string): void {
  const setting = npmSettingFor(spec);
  if (!setting) return;
  const path = join(root, ".npmrc");
  const kept = existsSync(path) ? decodeText(readFileSync(path)).split("\n") : [];
  const others = kept.filter((line) => line.trim() && line.split("=")[0].trim() !== setting);
  // `root` would do for npm 12, but npm 11.12 then refuses the very dependency that it should allow.
  writeAtomically(
    path,
    [...others, `# From npm 12 on, ${PACKAGE_NAME} does not install without this.`, `${setting}=all\n`].join("\n"),
  );
}

/** Writes a competition that depends on this package. Every option is checked before the first file is written. */
export async function createCompetition(path: string, options: InitOptions): Promise<Competition & { spec: string }> {
  const root = resolve(path);
  const existing = inspect(root);
  const { text, rules } = draftRules(options);
  const { spec, files: vendored } = await chooseDependency(options.dependency);
  const files: Files = {
    ...Object.fromEntries(GITHUB_FILES.map((file) => [file, packageText(file)])),
    ...ruleFiles(rules),
    ...vendored,
    [RULES_FILE]: text,
    "README.md": packageText("templates/competition/README.md").replace("{{title}}", () => escapeMarkdown(rules.title)),
    ".gitattributes": "* text=auto eol=lf\n*.sealed binary\n",
    ".gitignore":
      "node_modules/\nleaderboard/site/\n.DS_Store\n\n# Grades, and hidden traces in the clear\ngrades*.csv\nfeedback*/\nautograder*.zip\nhidden*/\nhidden*.cbppack\n!leaderboard/results/hidden/\n!submissions/*/\n",
    "submissions/README.md": "Each folder here is one entry. `npx cbp new <id>` makes one.\n",
  };
  writeNewFiles(root, files);
  allowDependency(root, spec);

  const project = existing ?? { name: "competition", private: true, type: "module", scripts: { start: "cbp run" } };
  delete existing?.devDependencies?.[PACKAGE_NAME];
  const dependencies = { ...existing?.dependencies, [PACKAGE_NAME]: spec };
  writeAtomically(join(root, "package.json"), formatJson({ ...project, dependencies }));
  return { root, rules, spec };
}

/** Also writes `package-lock.json`, which the workflows need. Returns npm's complaint, if it fails. */
export async function installDependencies(root: string): Promise<string | undefined> {
  const args = ["install", "--no-audit", "--no-fund", "--prefer-offline", "--loglevel=error"];
  const result = await execa("npm", args, { cwd: root, reject: false });
  return result.failed ? result.stderr || result.shortMessage : undefined;
}
