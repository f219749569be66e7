import { expect, test } from "vitest";
import { annotation, pullRequestFacts } from "../../../harness/competition/github/actions.js";
import { eventFile, HOSTILE } from "../support.js";

test("an annotation marks the finding's line", () => {
  const finding = {
    code: "undeclared-state",
    message: "100% wrong.\nMend it.",
    file: "submissions/a/predictor.ts",
    line: 7,
  };
  expect(annotation(finding)).toBe(
    "::error file=submissions/a/predictor.ts,line=7,title=undeclared-state::100%25 wrong.%0AMend it.",
  );
});

test("hostile text can neither end an annotation nor add a property to it", () => {
  const line = annotation({ code: HOSTILE, message: `${HOSTILE}%0A`, file: `a,line=9::${HOSTILE}`, line: 3 });
  expect(line).not.toMatch(/\p{Cc}/u);
  const properties = /^::error (.*?)::/.exec(line)[1].split(",");
  expect(properties.map((property) => property.split("=")[0])).toEqual(["file", "line", "title"]);
  expect(properties[1]).toBe("line=3");
  expect(line).toMatch(/%250A$/);
});

test("an event that is not a pull request's is refused", () => {
  expect(() => pullRequestFacts({ GITHUB_EVENT_PATH: eventFile({ ref: "main" }) })).toThrow("on: pull_request");
});
