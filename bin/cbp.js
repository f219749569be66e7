#!/usr/bin/env node
import { existsSync } from "node:fs";

// Only a checkout has the build script; an installed package comes built.
const build = new URL("../scripts/build.js", import.meta.url);
if (existsSync(build)) await (await import(build.href)).prepare();
await import("../dist/cli/main.js");
