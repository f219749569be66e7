import type { Competition } from "../../rules/index.js";
import type { Result } from "../../simulate/result.js";
import { shellWord } from "../../support/escape.js";
import { plainText } from "../../support/terminal.js";
import { DEFAULT_SET } from "../options.js";

function publicSetCommand({ rules }: Competition): string {
  const set = shellWord(rules.sets.public);
  const fetch = ["cbp1", "cbp2"].includes(set) ? `npx cbp traces fetch ${set} && ` : "";
  return `${fetch}npx cbp run <entry> --traces ${set}`;
}

export function formatNextSteps(rows: readonly Result[], { rules }: Competition): string {
  const stored = rows.filter((row) => row.stored).map((row) => shellWord(row.id));
  const track = Object.hasOwn(rules.tracks, "64k") ? "64k" : Object.keys(rules.tracks)[0];
  const own = ![DEFAULT_SET, "cbp1"].includes(rules.sets.public);
  const steps = [
    stored.length > 0 && [
      "Rows marked (stored) come from the leaderboard. To simulate them, which takes minutes:",
      `npx cbp run ${stored.join(" ")}`,
    ],
    own && ["This competition ranks on its own set:", `npx cbp run --traces ${shellWord(rules.sets.public)}`],
    [
      "Get the standard set, the 20 traces of CBP-1, and rank on it:",
      "npx cbp traces fetch cbp1",
      "npx cbp run --traces cbp1",
    ],
    ["Write an entry:", `npx cbp new my-predictor --track ${track}`, "npx cbp run my-predictor --watch"],
  ];
  return steps.flatMap((lines) => (lines ? lines.map(plainText).join("\n  ") : [])).join("\n");
}

export function formatPublicSetHint(competition: Competition): string {
  if (competition.rules.sets.public === DEFAULT_SET) return "";
  return `\nThe leaderboard ranks on another set: ${plainText(publicSetCommand(competition))}\n`;
}
