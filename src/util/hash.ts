import { createHash, hash } from "node:crypto";

export function sha256(content: Buffer | string): string {
  // The quicker call came with Node 20.12.
  return hash ? hash("sha256", content) : createHash("sha256").update(content).digest("hex");
}

export const CHECKSUM_RANGE: number = 2 ** 31;

/** A number, small enough for four bytes of a row, that tells whether some fields of a row are still what was written. */
export function checksum(fields: readonly unknown[]): number {
  return Number.parseInt(sha256(fields.join("\0")).slice(0, 8), 16) % CHECKSUM_RANGE;
}
