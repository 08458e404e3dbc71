// Both cores see one number for each piece of work, and settle by it which of them does that work.

/** Whichever core first moves the number from Waiting does the work. */
export const State = { Waiting: 0, Taken: 1, Done: 2 } as const;

export function claim({ state }: { readonly state: Int32Array }): boolean {
  return Atomics.compareExchange(state, 0, State.Waiting, State.Taken) === State.Waiting;
}
