import { XvcError } from "../../errors.js";
import { fileAt, filesOf, filesUnder, type StoredFile } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { storedSource } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import type { Changes, NewFile } from "../../store/write/write-version.js";
import { type ByteSource, bufferSource, CHUNK_BYTES } from "../../util/byte-source.js";
import { isUnder, parentFolders } from "../../util/paths.js";
import type { FileCommand } from "./parse-stream.js";

/** What a commit's file commands, taken in order as `git fast-import` takes them, make of its first parent. */
export function changesOf(
  store: Store,
  parent: Version | undefined,
  commands: readonly FileCommand[],
  stream: ByteSource,
): Changes {
  const tree = new ChangedTree(store, parent);
  for (const command of commands) {
    if (command.type === "delete") tree.delete(command);
    else if (command.type === "modify") tree.modify(command, stream);
    else tree.copyOrRename(command);
  }
  return tree.changes;
}

type CommandOf<Type> = FileCommand & { readonly type: Type };

/** The files of a parent version, with the changes so far. */
class ChangedTree {
  readonly changes = new Map<string, NewFile | undefined>();
  /** The folders that changed files lie in. */
  private readonly folders = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly parent: Version | undefined,
  ) {}

  delete({ path, maybeSubmodule }: CommandOf<"delete">): void {
    // Where a file or submodule became a folder, git 2.39 exports its deletion after the folder's files, which stay.
    const isFolderNow = this.folders.has(path);
    if (isFolderNow && this.parent && fileAt(this.store, this.parent, path)) this.changes.set(path, undefined);
    else if (!isFolderNow || !maybeSubmodule) this.remove(path);
  }

  modify({ path, mode, data: { start, size } }: CommandOf<"modify">, stream: ByteSource): void {
    const source: ByteSource = { size, read: (from, to) => stream.read(start + from, start + Math.min(to, size)) };
    // Storing a file reads parts of it several times.
    const open: NewFile["open"] = (use) => use(size <= CHUNK_BYTES ? bufferSource(source.read(0, size)) : source);
    this.put(path, { mode, renamedFrom: this.changes.get(path)?.renamedFrom, open });
  }

  copyOrRename({ type, from, path, maybeSubmodule }: CommandOf<"copy" | "rename">): void {
    const files = this.filesAt(from);
    if (files.length === 0 && !maybeSubmodule)
      throw new XvcError("bad-stream", `the git stream is invalid: there is no ${from} to ${type}`, {
        hint: "nothing was imported",
      });
    if (type === "rename") this.remove(from);
    this.remove(path);
    for (const [oldPath, file] of files)
      this.put(path + oldPath.slice(from.length), type === "copy" ? { ...file, renamedFrom: undefined } : file);
  }

  private remove(path: string): void {
    for (const [found] of this.filesAt(path)) this.changes.set(found, undefined);
  }

  private put(path: string, file: NewFile): void {
    if (this.folders.has(path)) this.remove(path);
    for (const folder of parentFolders(path)) {
      this.folders.add(folder);
      if (this.changes.get(folder)) this.changes.set(folder, undefined);
    }
    this.changes.set(path, file);
  }

  /** The file at a path, or the files in it, as things stand. */
  private filesAt(path: string): [string, NewFile][] {
    const { store, changes } = this;
    const found: [string, NewFile][] = [];
    for (const file of this.storedAt(path)) {
      if (changes.has(file.key)) continue;
      found.push([file.key, { mode: file.mode, renamedFrom: file.key, open: (use) => use(storedSource(store, file)) }]);
    }
    const isFolder = this.folders.has(path) || path === "";
    for (const changed of isFolder ? changes.keys() : [path]) {
      const file = changes.get(changed);
      if (file && isUnder(changed, path)) found.push([changed, file]);
    }
    return found;
  }

  private storedAt(path: string): StoredFile[] {
    const { store, parent } = this;
    if (!parent) return [];
    if (path === "") return [...filesOf(store, parent).values()];
    const file = fileAt(store, parent, path);
    return file ? [file] : filesUnder(store, parent, path);
  }
}
