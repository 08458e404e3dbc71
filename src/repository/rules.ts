// Which `.xvcrules.json` applies: the working tree's if it has one, and else the one that a version holds.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { hasCode } from "../errors.js";
import { parseRules, RULES_FILE } from "../formats/read-rules.js";
import { BUILT_IN_RULES, type RulesByPath } from "../formats/rules.js";
import { fileAt, Mode } from "../store/graph/files.js";
import { ORIGIN, type Place } from "../store/graph/lineages.js";
import { readContent } from "../store/read/content.js";
import type { Store } from "../store/store.js";
import type { Changes } from "../store/write/write-version.js";
import { cached } from "../util/collections.js";
import { readBytes } from "../util/files.js";
import type { Warn } from "../xml/document.js";
import type { Repository } from "./repository.js";

export function parseOrWarn(bytes: Buffer, warn: Warn): RulesByPath {
  try {
    return parseRules(bytes);
  } catch (error) {
    if (!hasCode(error, "invalid-argument")) throw error;
    warn(error.message);
    return BUILT_IN_RULES;
  }
}

function readRulesIn(folder: string, parse: (bytes: Buffer) => RulesByPath): RulesByPath | undefined {
  const file = join(folder, RULES_FILE);
  return existsSync(file) ? parse(readBytes(file)) : undefined;
}

/** The rules for files that are not versions. A faulty rules file is an error. */
export function folderRules(folder: string): RulesByPath {
  return readRulesIn(folder, parseRules) ?? BUILT_IN_RULES;
}

/** The same, except that a faulty rules file is reported and passed over. */
export function lenientFolderRules(folder: string, warn: Warn): RulesByPath {
  return readRulesIn(folder, (bytes) => parseOrWarn(bytes, warn)) ?? BUILT_IN_RULES;
}

export class RuleBook {
  private readonly byHash = new Map<string, RulesByPath>();

  /** History cannot be corrected, so a faulty file in a version is only reported to `warn`. */
  constructor(
    private readonly store: Store,
    private readonly warn: Warn,
    private readonly working?: RulesByPath,
  ) {}

  /** For a diff or a merge, whose answer would be wrong without them, faulty working rules are an error. */
  static strict({ store, root, warn }: Repository): RuleBook {
    return new RuleBook(store, warn, readRulesIn(root, parseRules));
  }

  /** Faulty working rules are reported and passed over, so that work can still be stored and read. */
  static lenient({ store, root, warn }: Repository): RuleBook {
    return new RuleBook(
      store,
      warn,
      readRulesIn(root, (bytes) => parseOrWarn(bytes, warn)),
    );
  }

  /** The rules of the first of these versions that holds any. */
  at(...places: readonly (Place | undefined)[]): RulesByPath {
    if (this.working) return this.working;
    const file = places.map((place) => fileAt(this.store, place ?? ORIGIN, RULES_FILE)).find((found) => found);
    if (!file || file.mode === Mode.Link) return BUILT_IN_RULES;
    return cached(this.byHash, file.hash, () => parseOrWarn(readContent(this.store, file), this.warn));
  }

  /** The rules of a version that is about to be written. */
  after(parent: Place | undefined, changes: Changes): RulesByPath {
    if (this.working || !changes.has(RULES_FILE)) return this.at(parent);
    const file = changes.get(RULES_FILE);
    if (!file || file.mode === Mode.Link) return BUILT_IN_RULES;
    return file.open((source) => parseOrWarn(source.read(0, source.size), this.warn));
  }
}
