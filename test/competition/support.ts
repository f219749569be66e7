import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { execaSync } from "execa";
import { zipSync } from "fflate";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../support/environment.js";

export const HOSTILE = "=cmd() <script>x</script> | @everyone \x1b[2J\n::error::boom\r\n##[error]x [a](b)";

/** Keeps the developer's own git settings, such as a login or commit signing, out of a test. */
export const GIT_ENV = {
  GIT_CONFIG_GLOBAL: join(import.meta.dirname, "no-such-file"),
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.org",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.org",
};

export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function zipOf(files) {
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]))),
  );
}

export function repository(folder) {
  const run = (args, options = {}) => execaSync("git", args, { cwd: folder, env: GIT_ENV, ...options }).stdout;
  const git = (...args) => run(args);
  return {
    folder,
    git,
    commit(files = {}, env = {}) {
      write(folder, files);
      git("add", "--all");
      run(["commit", "--quiet", "--allow-empty", "--message", "Change"], { env: { ...GIT_ENV, ...env } });
    },
    /** Commits what not every file system can hold: a link, or a file of any name. */
    commitRaw(mode, path, content) {
      const object =
        mode === "160000" ? git("rev-parse", "HEAD") : run(["hash-object", "-w", "--stdin"], { input: content });
      git(
        "-c",
        "core.protectNTFS=false",
        "-c",
        "core.ignoreCase=false",
        "update-index",
        "--add",
        "--replace",
        "--cacheinfo",
        mode,
        object,
        path,
      );
      git("commit", "--quiet", "--message", "Change");
    },
  };
}

export const manifest = (fields = {}) =>
  JSON.stringify({ name: "Mine", authors: ["Me"], track: "32k", description: "", ...fields }, null, 2);

/** A predictor that declares `bits` and always gives `answer`, an expression of `branch`. */
export const predictor = (answer = "true", bits = 8) => `import { definePredictor } from "cbp-harness/sdk";
export default definePredictor((state) => {
  state.table("unused", { entries: ${bits}, bits: 1 });
  return { predict: (branch) => ${answer}, update() {} };
});
`;

export const entry = (folder, fields = {}, source = predictor()) => ({
  [`${folder}/submission.json`]: manifest(fields),
  [`${folder}/predictor.ts`]: source,
});

/** 1,000 instructions: the branch at 0x10 is taken 60 times, 0x20 is not 30 times, and 0x30 is not 10 times. */
export const TRACE = [
  "# instructions: 1000",
  "pc,target,fallthrough,kind,taken",
  ...Array(60).fill("0x10,0x80,0x14,conditional,1"),
  ...Array(30).fill("0x20,0x80,0x24,conditional,0"),
  ...Array(10).fill("0x30,0x80,0x34,conditional,0"),
  "",
].join("\n");

export function eventFile(payload) {
  return join(temporaryFolder({ "event.json": JSON.stringify(payload) }), "event.json");
}

/** The part of GitHub's API that the comment uses, on loopback, with one pull request: number 7, from ada's fork. */
export async function mockGitHub(commit, files) {
  const fork = { full_name: "ada/contest", owner: { login: "ada" } };
  const pull = {
    number: 7,
    user: { login: "ada" },
    author_association: "NONE",
    head: { sha: commit, repo: fork },
    base: { ref: "main" },
  };
  const hub = { pull, files, comments: [], writes: [], failures: [] };

  function answer(method, { pathname, searchParams }, body) {
    const route = `${method} ${pathname.replace("/repos/course/contest/", "")}`;
    const page = (items) => {
      const size = Number(searchParams.get("per_page"));
      return items.slice((Number(searchParams.get("page")) - 1) * size).slice(0, size);
    };
    if (route === "GET pulls") return page(searchParams.get("head") === "ada:my/branch" ? [pull] : []);
    if (route === `GET compare/main...${pull.head.sha}`) {
      return { files: hub.files.slice(0, 300).map((file) => (typeof file === "string" ? { filename: file } : file)) };
    }
    if (route === "GET issues/7/comments") return page(hub.comments);
    hub.writes.push(route);
    if (route === "POST issues/7/comments") {
      return hub.comments.push({ id: 9000, user: { login: "github-actions[bot]" }, ...JSON.parse(body) });
    }
    const edited = hub.comments.find(({ id }) => route === `PATCH issues/comments/${id}`);
    return edited && Object.assign(edited, JSON.parse(body));
  }

  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const failure = request.headers.authorization === "Bearer test-token" ? hub.failures.shift() : 401;
    const result = failure ? undefined : answer(request.method, new URL(request.url, "http://127.0.0.1"), body);
    const { status = failure, headers = {}, message = "Refused" } = failure ?? {};
    response.writeHead(status ?? (result === undefined ? 404 : 200), { connection: "close", ...headers });
    response.end(JSON.stringify(result ?? { message }));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));

  /** The environment of the comment's job, after a check of the pull request's present head. */
  const env = (run = {}) => ({
    GITHUB_API_URL: `http://127.0.0.1:${server.address().port}`,
    GITHUB_REPOSITORY: "course/contest",
    GITHUB_TOKEN: "test-token",
    GITHUB_EVENT_PATH: eventFile({
      repository: { default_branch: "main" },
      workflow_run: {
        html_url: "https://example.org/run",
        head_sha: pull.head.sha,
        head_branch: "my/branch",
        head_repository: fork,
        ...run,
      },
    }),
  });
  return Object.assign(hub, { env });
}
