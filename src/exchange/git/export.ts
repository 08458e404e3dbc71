import type { Repository } from "../../repository/repository.js";
import { reachable } from "../../store/graph/ancestry.js";
import { checkedChanges, isStored } from "../../store/graph/files.js";
import { listRefs, shortName, TAGS } from "../../store/graph/refs.js";
import { type Signature, timeZones, versionByHash, versionById } from "../../store/graph/versions.js";
import { streamContent } from "../../store/read/stream-content.js";
import { quotePath } from "./quoting.js";

const LARGEST_ZONE = 1400;

function bytes(...parts: readonly (Buffer | string)[]): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
}

function signature(role: string, { ident, time, zone }: Signature): Buffer {
  return bytes(`${role} `, ident, ` ${time} ${zone}\n`);
}

function data(content: Buffer): Buffer {
  return bytes(`data ${content.length}\n`, content, "\n");
}

/** Every branch and tag, as a stream for `git fast-import`. It ends with `done`, so git refuses one that is cut short. */
export async function* exportGit(repository: Repository): AsyncGenerator<Buffer> {
  const { store } = repository;
  const refs = store.read(() => listRefs(store).map((ref) => ({ ...ref, id: versionByHash(store, ref.hash).id })));
  const ids = store
    .read(() => [
      ...reachable(
        store,
        refs.map(({ id }) => id),
      ),
    ])
    .reverse();
  // A commit's mark is its id, and blobs are numbered after them.
  const blobs = new Map<string, number>();
  const firstBlob = (ids.at(-1) ?? 0) + 1;
  yield bytes("feature done\n");
  // Only git 2.28 and later know this feature, so it is asked for only where a zone such as +051800 needs it.
  const tagZones = refs.flatMap(({ annotation }) => / ([+-]\d+)$/.exec(annotation?.tagger ?? "")?.[1] ?? []);
  const zones = [...store.read(() => timeZones(store)), ...tagZones];
  if (zones.some((zone) => Math.abs(Number(zone)) > LARGEST_ZONE)) yield bytes("feature date-format=raw-permissive\n");
  for (const id of ids) {
    const version = store.read(() => versionById(store, id));
    const rows = store.read(() => checkedChanges(store, version));
    const files = rows.filter(isStored);
    for (const file of files) {
      if (blobs.has(file.hash)) continue;
      yield bytes(`blob\nmark :${firstBlob + blobs.size}\ndata ${file.size}\n`);
      blobs.set(file.hash, firstBlob + blobs.size);
      yield* streamContent(store, file);
      yield bytes("\n");
    }
    // Every commit goes through one name, and all the names are set at the end.
    const ref = `refs/${refs[0].name}`;
    yield bytes(
      `${version.parents.length === 0 ? `reset ${ref}\n` : ""}commit ${ref}\nmark :${id}\n`,
      signature("author", version.author),
      signature("committer", version.committer),
      version.messageEncoding === null ? "" : `encoding ${version.messageEncoding}\n`,
      data(version.message),
      version.parents.map((parent, at) => `${at === 0 ? "from" : "merge"} :${parent}\n`).join(""),
      rows.map((row) => (row.mode === null ? `D ${quotePath(row.key)}\n` : "")).join(""),
      files.map(({ mode, hash, key }) => `M ${mode.toString(8)} :${blobs.get(hash)} ${quotePath(key)}\n`).join(""),
      "\n",
    );
  }
  for (const { name, id, annotation } of refs) {
    if (!annotation || !name.startsWith(TAGS)) yield bytes(`reset refs/${name}\nfrom :${id}\n\n`);
    else {
      const tagger = Buffer.from(annotation.tagger === null ? "" : `tagger ${annotation.tagger}\n`, "latin1");
      yield bytes(`tag ${shortName(name)}\nfrom :${id}\n`, tagger, data(Buffer.from(annotation.message, "latin1")));
    }
  }
  yield bytes("done\n");
}
