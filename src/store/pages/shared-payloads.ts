// A page that is to be compressed waits in memory that both cores see. So it is copied only once, and not into fresh memory.
import { copyToShared } from "../../util/bytes.js";
import { type Page, payloadParts } from "./page-codec.js";
import { PAGE_BYTES } from "./page-sizes.js";

/** A new page ends with the first event past its size, and so nearly always fits. */
const BLOCK_BYTES = 1.25 * PAGE_BYTES;

export class SharedPayloads {
  private readonly spare: ArrayBufferLike[] = [];

  /** A copy of the page, as the payload of a whole row. */
  of(page: Page): Buffer {
    const parts = payloadParts(page);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const block = (length <= BLOCK_BYTES && this.spare.pop()) || new SharedArrayBuffer(Math.max(length, BLOCK_BYTES));
    const payload = Buffer.from(block, 0, length);
    let at = 0;
    for (const part of parts) {
      copyToShared(part, payload, at);
      at += part.length;
    }
    return payload;
  }

  /** Lets the memory of a payload serve again. */
  release({ buffer }: Buffer): void {
    if (buffer.byteLength === BLOCK_BYTES) this.spare.push(buffer);
  }
}
