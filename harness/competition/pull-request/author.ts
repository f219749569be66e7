import { sameLogin } from "../../rules/deadline.js";
import type { Rules } from "../../rules/index.js";

export interface Author {
  login: string;
  /** GitHub's `author_association`, such as `OWNER`. */
  role?: string | undefined;
}

export function isAmong(author: Author, logins: readonly string[]): boolean {
  return logins.some((login) => sameLogin(login, author.login));
}

export function isMaintainer(author: Author | undefined, rules: Rules): boolean {
  if (!author) return false;
  return isAmong(author, rules.maintainers) || rules.maintainerRoles.some((role) => role === author.role);
}
