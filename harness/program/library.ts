/** The functions that compiled code calls out for. */
export const LIBRARY = [
  ...(["acos", "acosh", "asin", "asinh", "atan", "atanh", "cbrt", "cos", "cosh", "exp", "expm1"] as const),
  ...(["log", "log10", "log1p", "log2", "sin", "sinh", "tan", "tanh", "atan2", "pow", "%"] as const),
] as const;

export type LibraryFunction = (typeof LIBRARY)[number];

export function argumentsOf(name: LibraryFunction): number {
  return name === "%" || name === "pow" || name === "atan2" ? 2 : 1;
}
