import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { formatCount } from "../../../support/numbers.js";
import { type FolderItem, folderItem, type Item, UploadFault } from "./items.js";

export interface OpenZip {
  folder: FolderItem;
  close(): void;
}

interface Tree {
  folders: Map<string, Tree>;
  files: Map<string, Item>;
}

const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;
const MAX_STEPS = 64;

/** macOS writes names in UTF-8 without saying so. */
function pathOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(fileNameRaw).replaceAll("\\", "/").normalize();
  } catch {
    return yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
  }
}

const damaged = (name: string): UploadFault =>
  new UploadFault(`${name} is damaged, or is not a zip file. Make or download it again.`);

/** yauzl stops at the size that the zip declares, so a member cannot grow beyond what was checked. */
async function readMember(zip: yauzl.ZipFile, member: yauzl.Entry, zipName: string): Promise<Buffer> {
  if (!member.canDecodeFileData()) {
    const cause = member.isEncrypted() ? "has a password" : "uses an unusual kind of compression";
    throw new UploadFault(`${zipName} ${cause}. Make an ordinary zip file.`);
  }
  try {
    const chunks: Buffer[] = [];
    for await (const chunk of await zip.openReadStreamPromise(member)) chunks.push(chunk);
    const content = Buffer.concat(chunks);
    if (crc32(content) === member.crc32) return content;
  } catch {
    // Reported below, like a wrong checksum.
  }
  throw damaged(zipName);
}

function asFolder(name: string, { folders, files }: Tree): FolderItem {
  return folderItem(name, () => [...[...folders].map(([inner, tree]) => asFolder(inner, tree)), ...files.values()]);
}

function plant(root: Tree, steps: readonly string[]): Tree {
  return steps.reduce((parent, step) => {
    const tree = parent.folders.get(step) ?? { folders: new Map(), files: new Map() };
    parent.folders.set(step, tree);
    return tree;
  }, root);
}

/** Lists a zip on disk or in memory. Nothing is unpacked until a member is read, and nothing is written. */
export async function openZip(source: string | Buffer, name: string, mostMembers: number): Promise<OpenZip> {
  const options = { autoClose: false, decodeStrings: false };
  const opening =
    typeof source === "string" ? yauzl.openPromise(source, options) : yauzl.fromBufferPromise(source, options);
  const zip = await opening.catch(() => Promise.reject(damaged(name)));
  const root: Tree = { folders: new Map(), files: new Map() };
  try {
    if (zip.entryCount > mostMembers) {
      const sizes = `${formatCount(zip.entryCount)} files, and the limit is ${formatCount(mostMembers)}`;
      throw new UploadFault(`${name} holds ${sizes}. Pack only the predictor's own files.`);
    }
    for await (const member of zip.eachEntry()) {
      const steps = pathOf(member).split("/", MAX_STEPS);
      // A folder's path ends in a slash, and so has no file name.
      const file = steps.pop();
      const { files } = plant(
        root,
        steps.filter((step) => step !== "" && step !== "."),
      );
      if (!file) continue;
      const isLink = ((member.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK;
      const read = (): Promise<Buffer> => readMember(zip, member, name);
      files.set(
        file,
        isLink ? { kind: "link", name: file } : { kind: "file", name: file, size: member.uncompressedSize, read },
      );
    }
  } catch (error) {
    zip.close();
    throw error instanceof UploadFault ? error : damaged(name);
  }
  return { folder: asFolder(name.replace(/\.zip$/i, ""), root), close: () => zip.close() };
}
