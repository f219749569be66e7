// What setup and the hooks are both refused.
export const NO_DYNAMIC_CODE = "Code made from text cannot be audited. Write it as an ordinary function.";
export const NO_MATH_RANDOM = "Math.random would make scores differ between runs.";
