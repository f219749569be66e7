import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import type { BuildFailure, BuildOptions, Loader, OnResolveArgs, OnResolveResult, Plugin } from "esbuild";
import type { EntrySource } from "../entries/source.js";
import { EntryError } from "../support/errors.js";
import type { FindingCode } from "../support/findings.js";
import { isFindingCode } from "../support/findings.js";
import { builtFile } from "../support/paths.js";
import { fileWithGrowingEnum } from "./enum-growth.js";
import { ENTRY_NAMESPACE, locationIn, Script } from "./script.js";

// `require` skips the export scan that importing a CommonJS package costs at every start.
const { build } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");

const SDK = "cbp-harness/sdk";
const LOADERS: Record<string, Loader> = { ".ts": "ts", ".mts": "ts", ".js": "js", ".mjs": "js", ".json": "json" };

/** Bundling lays code out and writes out enums, which makes it longer, but never by this much in honest code. */
const MOST_GROWTH = 50;
const SDK_BYTES = 100_000;

const SETTINGS = {
  entryPoints: ["main"],
  outfile: "entry.js",
  bundle: true,
  write: false,
  platform: "neutral",
  target: "es2022",
  // `**` becomes Math.pow, which `--debug` can replace with the one that compiled code uses.
  supported: { "exponent-operator": false },
  legalComments: "none",
  logLevel: "silent",
  tsconfigRaw: { compilerOptions: { alwaysStrict: true, useDefineForClassFields: true } },
} satisfies BuildOptions;

/** The params as they count towards the size of the source. */
export function paramsText({ params }: EntrySource): string {
  return Object.keys(params).length > 0 ? JSON.stringify(params) : "";
}

function problem(code: FindingCode, text: string): { errors: { text: string; detail: string }[] } {
  return { errors: [{ text, detail: code }] };
}

function resolveImport(
  { files, main }: EntrySource,
  { path, importer, namespace, kind }: OnResolveArgs,
): OnResolveResult {
  if (kind === "entry-point") return { path: main, namespace: ENTRY_NAMESPACE };
  if (namespace === "sdk") return { path: posix.join(posix.dirname(importer), path), namespace, sideEffects: false };
  if (kind !== "import-statement") {
    return problem("forbidden-import", `Load "${path}" with an import statement at the top of the file.`);
  }
  if (path === SDK) return { path: "index.js", namespace: "sdk", sideEffects: false };
  const wanted = posix.join(posix.dirname(importer), path);
  if (!/^\.\.?(\/|$)/.test(path) || /^\.\.(\/|$)/.test(wanted)) {
    const fix = `An entry may import its own files and "${SDK}", so copy what you need into its folder.`;
    return problem("forbidden-import", `"${path}" is outside the entry. ${fix}`);
  }
  const candidates = ["", ".ts", ".js", "/index.ts", "/index.js"].map((ending) => posix.normalize(wanted + ending));
  const found = [wanted.replace(/\.(m?)js$/, ".$1ts"), ...candidates].find((file) => files.has(file));
  if (found !== undefined) return { path: found, namespace: ENTRY_NAMESPACE };
  return problem(
    "missing-import",
    `The entry has no file "${wanted}". Check the spelling and the case; links are not followed.`,
  );
}

/** Serves every file from memory, so that bundling cannot read the disk on an entry's behalf. */
function virtualFiles(source: EntrySource, mostBytes: number, withSdk = true): Plugin {
  let bytes = Buffer.byteLength(paramsText(source));
  return {
    name: "entry",
    setup(bundler) {
      bundler.onResolve({ filter: /(?:)/ }, (request) =>
        request.path === SDK && !withSdk ? { external: true } : resolveImport(source, request),
      );
      bundler.onLoad({ filter: /(?:)/, namespace: "sdk" }, ({ path }) => ({
        contents: readFileSync(builtFile(`sdk/${path}`), "utf8"),
      }));
      bundler.onLoad({ filter: /(?:)/, namespace: ENTRY_NAMESPACE }, ({ path }) => {
        const contents = source.files.get(path);
        if (contents === undefined) return problem("no-predictor", `The entry has no ${path}. Add one.`);
        const loader = LOADERS[posix.extname(path)];
        if (!loader) return problem("forbidden-import", `"${path}" cannot be imported. Use a .ts, .js or .json file.`);
        bytes += Buffer.byteLength(contents);
        if (bytes <= mostBytes) return { contents, loader };
        return problem(
          "source-too-large",
          `The source${paramsText(source) && " with its params"} is over the limit of ${mostBytes} bytes. Shorten it.`,
        );
      });
    },
  };
}

function asEntryError(source: EntrySource, error: unknown): unknown {
  const first = (error as Partial<BuildFailure>).errors?.[0];
  if (!first) return error;
  const { location, detail, text } = first;
  const file = location?.file.replace(`${ENTRY_NAMESPACE}:`, "") ?? "";
  const place =
    location && source.files.has(file)
      ? locationIn(source, file, location.line, location.column + 1)
      : { file: source.main, line: 1 };
  if (isFindingCode(detail)) return new EntryError({ code: detail, message: text, ...place });
  const message = `${text.replace(` in "sdk:index.js"`, ` in "${SDK}"`)}. Correct this line.`;
  return new EntryError({ code: "syntax", message, ...place });
}

/** Bundles an entry and the SDK into one strict script that leaves its exports in the variable `entry`. */
export async function bundle(source: EntrySource, mostBytes: number): Promise<Script> {
  const file = fileWithGrowingEnum(source);
  if (file !== undefined) {
    const line = 1 + (source.files.get(file) ?? "").split("\n").findIndex((text) => /\benum\b/.test(text));
    const message =
      "This enum joins strings to each other, which can grow without limit. Write each string out in full.";
    throw new EntryError({ code: "too-complex", message, ...locationIn(source, file, line, 1) });
  }
  try {
    const plugins = [virtualFiles(source, mostBytes)];
    const { outputFiles } = await build({
      ...SETTINGS,
      format: "iife",
      globalName: "entry",
      sourcemap: "external",
      plugins,
    });
    const output = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
    // Indentation grows with nesting, which has a limit and a message of its own.
    if (output(".js").replace(/^ +/gm, "").length > MOST_GROWTH * mostBytes + SDK_BYTES) {
      const message =
        "With its constants written out wherever they are used, the source is far over the limit. Use shorter strings in enums.";
      throw new EntryError({ code: "source-too-large", message, file: source.main, line: 1 });
    }
    return new Script(source, output(".js"), output(".map"));
  } catch (error) {
    throw asEntryError(source, error);
  }
}

/** The entry's own code, without the SDK. It is for measuring, and is never run. */
export async function bundleOwnCode(source: EntrySource, minify: boolean): Promise<string> {
  const shortening = minify ? { minify, mangleProps: /./ } : {};
  const plugins = [virtualFiles(source, Infinity, false)];
  return (await build({ ...SETTINGS, ...shortening, format: "esm", plugins })).outputFiles[0].text;
}
