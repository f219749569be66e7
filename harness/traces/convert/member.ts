/** What the kinds of archive have in common: their members, and the limits on them. */
import { posix } from "node:path";
import { InputError } from "../../support/errors.js";

export const MAX_UNPACKED_BYTES: number = 4 * 2 ** 30;
export const MAX_MEMBERS = 20_000;

export interface Member {
  name: string;
  size: number;
  type: "file" | "symlink" | "link" | "other";
  /** Where a link leads. */
  linkname?: string | null | undefined;
  /** Can be read once, before the next member is asked for. */
  content: AsyncIterable<Uint8Array>;
}

const climbsOut = (path: string) => /^([/\\]|[a-z]:)/i.test(path) || path.split(/[/\\]/).includes("..");

export const archiveTooLarge = (): InputError =>
  new InputError("it unpacks to over 4 GiB, the limit for an archive; unpack it yourself, and name the folder");
export const tooManyMembers = (): InputError =>
  new InputError(`it has over ${MAX_MEMBERS} members, the limit for an archive`);

/** Nothing is ever written under a member's name, but an archive that tries to reach outside is not to be trusted. */
function checkPaths({ name, type, linkname }: Member): void {
  if (climbsOut(name))
    throw new InputError(`its member ${JSON.stringify(name)} has a path that leads out of the archive`);
  if (type === "symlink" || type === "link") {
    const link = linkname ?? "";
    const target = type === "link" || link.startsWith("/") ? link : posix.join(posix.dirname(name), link);
    if (climbsOut(target))
      throw new InputError(`its member ${JSON.stringify(name)} is a link that leads out of the archive`);
  }
}

/** The files and links of an archive that keeps to the limits, under their plain paths. */
export async function* checkedMembers(members: AsyncIterable<Member>): AsyncGenerator<Member> {
  let count = 0;
  let bytes = 0;
  for await (const member of members) {
    checkPaths(member);
    bytes += member.size;
    if (bytes > MAX_UNPACKED_BYTES) throw archiveTooLarge();
    if (++count > MAX_MEMBERS) throw tooManyMembers();
    if (member.type !== "other") yield { ...member, name: posix.normalize(member.name) };
  }
}
