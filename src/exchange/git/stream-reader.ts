import { XvcError } from "../../errors.js";
import type { ByteSource } from "../../util/byte-source.js";
import { NO_BYTES } from "../../util/bytes.js";

/** Where some data lies in the stream. */
export interface Extent {
  readonly start: number;
  readonly size: number;
}

const WINDOW_BYTES = 64 * 1024;
const MAX_LINE_BYTES = 1 << 20;

/** Reads the lines of a fast-import stream, and steps over its data. Lines are bytes, one to a character. */
export class StreamReader {
  private position = 0;
  private lineStart = 0;
  private window: Buffer = NO_BYTES;
  private windowStart = 0;

  constructor(private readonly source: ByteSource) {}

  fault(cause: string): XvcError {
    return new XvcError("bad-stream", `the git stream is invalid at byte ${this.lineStart}: ${cause}`, {
      hint: "nothing was imported",
      data: { offset: this.lineStart },
    });
  }

  /** The next line that is not a comment; undefined at the end. */
  line(): string | undefined {
    let line = this.rawLine();
    while (line?.startsWith("#")) line = this.rawLine();
    return line;
  }

  /** Puts back the line just read. */
  unread(): void {
    this.position = this.lineStart;
  }

  /** What follows `keyword` on the next line, if it starts with that. */
  optional(keyword: string): string | undefined {
    const line = this.line();
    if (line?.startsWith(`${keyword} `)) return line.slice(keyword.length + 1);
    this.unread();
    return undefined;
  }

  required(keyword: string): string {
    const value = this.optional(keyword);
    if (value === undefined)
      throw this.fault(this.position >= this.source.size ? "it is cut short" : `"${keyword}" should come here`);
    return value;
  }

  data(): Extent {
    const header = this.required("data");
    const start = this.position;
    let size = Number(header);
    if (header.startsWith("<<")) {
      for (let line = this.rawLine(); line !== header.slice(2); line = this.rawLine())
        if (line === undefined) throw this.fault("it is cut short");
      size = this.lineStart - start;
    } else if (!/^\d+$/.test(header)) throw this.fault("the length of the data is not a number");
    else if (start + size > this.source.size) throw this.fault(`it is cut short, within ${size} bytes of data`);
    else this.position += size;
    if (this.peek(1)[0] === 0x0a) this.position++;
    return { start, size };
  }

  bytes({ start, size }: Extent): Buffer {
    return this.source.read(start, start + size);
  }

  private rawLine(): string | undefined {
    this.lineStart = this.position;
    if (this.position >= this.source.size) return undefined;
    for (let wanted = 1; ; wanted = Math.max(WINDOW_BYTES, 4 * wanted)) {
      const ahead = this.peek(wanted);
      const end = ahead.indexOf(0x0a);
      if (end >= 0) {
        this.position += end + 1;
        return ahead.toString("latin1", 0, end);
      }
      if (this.position + ahead.length >= this.source.size)
        throw this.fault("it is cut short, or is not from `git fast-export`");
      if (ahead.length > MAX_LINE_BYTES) throw this.fault("a line is too long");
    }
  }

  /** At least `count` bytes from the position on, unless the stream ends first. */
  private peek(count: number): Buffer {
    if (this.position < this.windowStart || this.position + count > this.windowStart + this.window.length) {
      this.window = this.source.read(this.position, this.position + Math.max(count, WINDOW_BYTES));
      this.windowStart = this.position;
    }
    return this.window.subarray(this.position - this.windowStart);
  }
}
