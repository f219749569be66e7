import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { extract } from "tar-stream";
import { expect, test } from "vitest";
import { resolveTraces } from "../../../harness/traces/index.js";
import { temporaryFolder } from "../../support/environment.js";
import { ownCache } from "../helpers.js";

/** Version 0.1 packed these 60 branches with nothing concealed, though target and fallthrough swap with the outcome. */
const PACK = gunzipSync(
  Buffer.from(
    [
      "H4sIAAAAAAACA0tOKtAtSEzO1ssqzs9joA0wMDAwMzFRANFAgE4bGJgamSoYIICCgaGhqYkRUJ6BDqC0uCSxCOgUKngSxXNDBFRzKSgolaUWFW",
      "fm5ylZKRjqgPh5ibmpQI5Sfk6KEligpCgxObUYKBQN5CkoVINJJIXF5YkFYJVg0ZTM9NTiEpC4pXGykVGKkWGKgWmymbGpeVJaSrKJgaG5SXKK",
      "pZm5YYpZqqlFiqlFalpycmqqiUmyeVqapWlaSmJqooWZSYplEsLMzLzikqLS5BKgM0HuyCvNyYHLJRUl5iVngN1nZgAXTc7PS8kEqU/MQZVIy8",
      "wBOxriKX1K3aiXnFRQogQ2vBZIxnLVcjEMHUDNQCAz/xsamqDlfyMjM0Oz0fxPD9Dp7BQQwsslxQhkt60pbrEB0iDcBhSQNmdhYJG7MelvcGBh",
      "79fjOrs6zd1XsTCZCnGwz8/uv2knKPGxd6VBEVdjX4TgDYdem4dfFf2m5x2ya/g5m4HtSPmZ/ucNKRX37l8wXHKo59DJtuPnOwya3VtsPtelbh",
      "H21bJatiPiqeuRDx0d6ffCj5nnhKxJL9ioqZ90RLLsk4/RzvcbM1YYWeRUTlQo88i7cSJEtU2rubs8d5dyUJv7kspzJ3R4e4EC72/ppGxTcna7",
      "l/9CIvzp0ZPPnrbPWXtiYvAXaSu11V03bjhJc21b9OHmdu3TfXqftPpnHuzVvS3r9a5LaOnaNTdWeB3uXftl9gqB9BsnjU/+2he+aOGpBxueuv",
      "beWLgvUVk6VHoVj969W8/4MzJWFbptk5IKZVO/vyY3/8KlsGxla17Z5NDv7Odu+J3nkS13Pa7yu8r9dMnqX9Jm264b1ye2BB77Y35sZoLQSZHL",
      "ZwxOy3zW2XBC6PSaDaekXudsOCl2+82G03K/ZQpOCB6fU3BK8nlMwUnR63cKTst+t/lwQvj+j3P8dZ+67/95qP//B//kZXvZYLG1GVRiw8tXKh",
      "SvaOUquFhFKk+BpSZqOQoVSE5NzMlNzQO6oVoJmH3SU4GstMSc4lQdJSCVU5JRlF+angEVq61lGAWjYBSMglEw2AAALwGbpgAOAAA=",
    ].join(""),
    "base64",
  ),
);
const WHOLE_AND_CONCEALED = [{ name: "swap", branches: 60, concealment: { target: true, fallthrough: true } }];

async function unpacked() {
  const members: Buffer[] = [];
  const archive = extract();
  archive.end(PACK);
  for await (const member of archive) members.push(await buffer(member));
  const [manifest, trace] = members;
  return { manifest, trace, listed: JSON.parse(manifest.toString()).traces[0] };
}

test("a pack of version 0.1 opens, and the leak that it missed is concealed", async () => {
  ownCache();
  const { traces } = await resolveTraces([join(temporaryFolder({ "old.cbppack": PACK }), "old.cbppack")]);
  expect(traces).toMatchObject(WHOLE_AND_CONCEALED);
});

test("so does a set that it imported, of which only the converted copy is left", async () => {
  const store = join(ownCache(), "traces");
  const { manifest, trace, listed } = await unpacked();
  mkdirSync(join(store, "sets"), { recursive: true });
  writeFileSync(join(store, "sets/old.json"), manifest);
  writeFileSync(join(store, `${listed.digest}.cbpt`), trace);
  expect((await resolveTraces(["old"])).traces).toMatchObject(WHOLE_AND_CONCEALED);
});

test("so does a competition's own set, whose manifest lists the earlier digest", async () => {
  ownCache();
  const { manifest, trace, listed } = await unpacked();
  const root = temporaryFolder({ "traces/old.json": manifest, [`traces/old/${listed.file}`]: trace });
  expect((await resolveTraces(["old"], { root })).traces).toMatchObject(WHOLE_AND_CONCEALED);
});
