import { decodeWhole, encodeWholeForSpeed, type PageSummary } from "./page-codec.js";
import { joinWholes, sourcesOf } from "./page-sources.js";

export const TASKS = {
  /** A page as a whole row, once that is seen to decode to the page again; else no buffer. `discard` hears of garbage. */
  encode(
    [structure, source]: readonly Buffer[],
    [{ hash }]: readonly PageSummary[],
    discard: (buffer: Buffer) => void = () => undefined,
  ): Buffer[] {
    const data = encodeWholeForSpeed({ source, structure }, hash);
    const readBack = decodeWhole(data, source.length);
    discard(readBack.source);
    return readBack.source.equals(source) && readBack.structure.equals(structure) ? [data] : [];
  },

  /** The sources of some pages, given the rows of their chains one after the other. */
  decode(rows: readonly Buffer[], pages: readonly PageSummary[]): Buffer[] {
    const rest = [...rows];
    const chains = pages.map(({ chain }) => rest.splice(0, chain + 1));
    return sourcesOf(pages, chains, joinWholes(chains)?.payloads());
  },
};

export type TaskName = keyof typeof TASKS;

/** What a task's shared number says. Whichever core first moves it from Waiting does the task. */
export const State = { Waiting: 0, Taken: 1, Done: 2 } as const;

export interface TaskMessage {
  readonly id: number;
  readonly name: TaskName;
  readonly buffers: readonly Buffer[];
  readonly pages: readonly PageSummary[];
  readonly state: Int32Array;
}

export function claim({ state }: Pick<TaskMessage, "state">): boolean {
  return Atomics.compareExchange(state, 0, State.Waiting, State.Taken) === State.Waiting;
}

/** A buffer arrives on another thread as a plain array of bytes. */
export function asBuffers(arrays: readonly Uint8Array[]): Buffer[] {
  return arrays.map(({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length));
}
