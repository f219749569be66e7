const ID = /^[a-z\d]([a-z\d._-]{0,62}[a-z\d])?$/i;
const NOT_ENTRIES = ["reference", "textbook", "parts", "node_modules"];
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
const MAX_PATH = 120;

/** Why a new entry may not be called `id`. Ids that differ only in case are one folder on Windows and macOS. */
export function idProblem(id: string, taken: readonly string[]): string | undefined {
  const shown = JSON.stringify(id);
  if (!ID.test(id)) {
    return `${shown} cannot be an id. Use up to 64 letters, digits, dots, dashes and _, with a letter or digit at each end.`;
  }
  if (DEVICE.test(id) || NOT_ENTRIES.includes(id.toLowerCase())) return `The id ${shown} is reserved. Choose another.`;
  const rival = taken.find((other) => other.toLowerCase() === id.toLowerCase());
  return rival === undefined ? undefined : `There is already an entry "${rival}". Choose another id.`;
}

/** Why a file may not be in an entry under this name. One bad name would break everybody's checkout on Windows. */
export function fileNameProblem(name: string): string | undefined {
  const steps = name.split("/");
  if (steps.some((step) => step.startsWith(".") || step === "node_modules")) {
    return "Hidden files and node_modules do not belong in an entry. Take this out with `git rm --cached`.";
  }
  const isOdd = (step: string): boolean => /[<>:"\\|?*\p{Cc}\ufffd]|[. ]$|~\d/u.test(step) || DEVICE.test(step);
  if (steps.some(isOdd) || name.length > MAX_PATH) {
    return `Not every system can check out a file of this name. Use up to ${MAX_PATH} letters, digits, dots and dashes.`;
  }
  return undefined;
}
