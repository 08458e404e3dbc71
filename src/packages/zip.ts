// The one module that touches fflate.
import { inflateRawSync } from "node:zlib";
import type { UnzipFileInfo, Zippable } from "fflate";
import { hasCode } from "../errors.js";
import { LIMITS, limitText } from "../limits.js";
import { type Package, unreadable } from "./package.js";

const XML_PART = /\.(xml|rels|xhtml|opf|mscx|musicxml|kml|svg|model)$/i;
/** A zip cannot state an earlier time. A fixed one makes the same merge give the same bytes. */
const FIXED_TIME = new Date(1980, 0, 2);
const [STORED, DEFLATED] = [0, 8];

function fflate(): typeof import("fflate") {
  return require("fflate");
}

export function isZip(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, 4) === "PK\x03\x04";
}

interface Entry {
  readonly isEncrypted: boolean;
  readonly checksum: number;
  /** Where the member's own header is. */
  readonly offset: number;
}

/** What fflate passes over in the directory. None for a zip of the 64-bit kind, which has it elsewhere. */
function directoryOf(bytes: Buffer): Entry[] {
  const entries: Entry[] = [];
  let at = bytes.readUInt32LE(bytes.lastIndexOf("PK\x05\x06", undefined, "latin1") + 16);
  while (bytes.toString("latin1", at, at + 4) === "PK\x01\x02") {
    const [checksum, offset] = [bytes.readUInt32LE(at + 16), bytes.readUInt32LE(at + 42)];
    entries.push({ isEncrypted: (bytes.readUInt16LE(at + 8) & 1) === 1, checksum, offset });
    at += 46 + bytes.readUInt16LE(at + 28) + bytes.readUInt16LE(at + 30) + bytes.readUInt16LE(at + 32);
  }
  return entries;
}

/** Node inflates several times faster than fflate, and stops at once where a member is larger than it says. */
function inflated(bytes: Buffer, { name, size, originalSize }: UnzipFileInfo, { offset }: Entry): Buffer {
  const start = offset + 30 + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
  try {
    return inflateRawSync(bytes.subarray(start, start + size), { maxOutputLength: originalSize });
  } catch {
    throw unreadable(`its part ${name} is damaged`);
  }
}

/** The members, as the directory lists them. Nothing has been unpacked yet when a limit refuses them. */
function listMembers(bytes: Buffer): UnzipFileInfo[] {
  const members: UnzipFileInfo[] = [];
  const filter = (member: UnzipFileInfo): boolean => {
    if (members.push(member) > LIMITS.packageParts) throw unreadable(limitText("packageParts"));
    return false;
  };
  fflate().unzipSync(bytes, { filter });
  return members;
}

function unpack(bytes: Buffer, members: readonly UnzipFileInfo[]): Map<string, Buffer> {
  const size = members.reduce((sum, member) => sum + Math.max(member.originalSize, member.size), 0);
  if (size > LIMITS.unpackedBytes) throw unreadable(limitText("unpackedBytes"));
  const directory = directoryOf(bytes);
  if (directory.some(({ isEncrypted }) => isEncrypted)) throw unreadable("it is encrypted");
  const isForNode = ({ compression, originalSize }: UnzipFileInfo, at: number): boolean =>
    compression === DEFLATED && originalSize > 0 && directory[at]?.offset < bytes.length;
  const forNode = new Set(members.filter(isForNode).map(({ name }) => name));
  const others = fflate().unzipSync(bytes, { filter: ({ name }) => !forNode.has(name) });
  // Early releases of Node 20 lack this function.
  const { crc32 }: Partial<typeof import("node:zlib")> = require("node:zlib");
  const parts = new Map<string, Buffer>();
  for (const [at, member] of members.entries()) {
    const { name } = member;
    if (parts.has(name)) throw unreadable("its parts do not have names of their own");
    if (name.split("/").includes("..")) throw unreadable(`the name of its part ${name} leads outside it`);
    const part = forNode.has(name) ? inflated(bytes, member, directory[at]) : Buffer.from(others[name]);
    if (crc32 && directory[at] && crc32(part) !== directory[at].checksum)
      throw unreadable(`its part ${name} is damaged`);
    parts.set(name, part);
  }
  if (parts.get("META-INF/manifest.xml")?.includes(":encryption-data")) throw unreadable("it is encrypted");
  return parts;
}

/** Undefined for an archive that is no document: one with no XML in it, or a Java library. */
export function openZip(bytes: Buffer): Package | undefined {
  try {
    const members = listMembers(bytes);
    const names = members.map(({ name }) => name);
    if (!names.some((name) => XML_PART.test(name)) || names.includes("META-INF/MANIFEST.MF")) return undefined;
    // Some parts must stay uncompressed, such as the `mimetype` of OpenDocument and EPUB.
    const stored = new Set(members.flatMap(({ name, compression }) => (compression === STORED ? name : [])));
    const rebuilt = (parts: ReadonlyMap<string, Buffer>): Buffer => {
      const files: Zippable = Object.create(null);
      for (const [name, part] of parts) files[name] = [part, { level: stored.has(name) ? 0 : 6 }];
      return Buffer.from(fflate().zipSync(files, { mtime: FIXED_TIME }));
    };
    return { parts: unpack(bytes, members), rebuilt };
  } catch (error) {
    throw hasCode(error, "bad-package") ? error : unreadable(`it is damaged (${(error as Error).message})`);
  }
}
