import { type Verification, verifyStore } from "../../store/upkeep/verify.js";
import { readHead } from "../names/head.js";
import type { Repository } from "../repository.js";

export type { Damage, Verification } from "../../store/upkeep/verify.js";

/** Checks every version's hashes, the version tree, the identifiers and the pages. */
export function verify(
  repository: Repository,
  { onProgress }: { readonly onProgress?: ((status: string) => void) | undefined } = {},
): Verification {
  const { store } = repository;
  return store.read(() => verifyStore(store, () => readHead(store), onProgress));
}
