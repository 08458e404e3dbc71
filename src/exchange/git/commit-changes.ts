import { XvcError } from "../../errors.js";
import { fileAt, filesOf, filesUnder, type StoredFile } from "../../store/graph/files.js";
import type { Version } from "../../store/graph/versions.js";
import { storedSource } from "../../store/read/content.js";
import type { Store } from "../../store/store.js";
import type { Changes, NewFile } from "../../store/write/write-version.js";
import type { ByteSource } from "../../util/byte-source.js";
import { isUnder, parentFolders } from "../../util/paths.js";
import type { FileCommand } from "./parse-stream.js";

/** What a commit's file commands, taken in order as `git fast-import` takes them, make of its first parent. */
export function changesOf(
  store: Store,
  parent: Version | undefined,
  commands: readonly FileCommand[],
  stream: ByteSource,
): Changes {
  const changes = new Map<string, NewFile | undefined>();
  const folders = new Set<string>();
  const kept = (file: StoredFile): NewFile => ({
    mode: file.mode,
    renamedFrom: file.key,
    open: (use) => use(storedSource(store, file)),
  });
  /** The file at a path, or the files in it, as things stand. */
  const filesAt = (path: string): [string, NewFile][] => {
    const file = parent && path !== "" ? fileAt(store, parent, path) : undefined;
    const stored = !parent
      ? []
      : file
        ? [file]
        : path === ""
          ? [...filesOf(store, parent).values()]
          : filesUnder(store, parent, path);
    const changed =
      folders.has(path) || path === "" ? [...changes.keys()].filter((other) => isUnder(other, path)) : [path];
    const untouched = stored
      .filter(({ key }) => !changes.has(key))
      .map((found): [string, NewFile] => [found.key, kept(found)]);
    return [
      ...untouched,
      ...changed.flatMap((other): [string, NewFile][] =>
        [changes.get(other)].flatMap((found) => (found ? [[other, found]] : [])),
      ),
    ];
  };
  const remove = (path: string): void => {
    for (const [found] of filesAt(path)) changes.set(found, undefined);
  };
  const put = (path: string, file: NewFile): void => {
    if (folders.has(path)) remove(path);
    for (const folder of parentFolders(path))
      if (folders.add(folder) && changes.get(folder)) changes.set(folder, undefined);
    changes.set(path, file);
  };
  for (const command of commands) {
    if (command.type === "delete") {
      // Where a file or submodule became a folder, git 2.39 exports its deletion after the folder's files, which stay.
      const isFolderNow = folders.has(command.path);
      if (isFolderNow && parent && fileAt(store, parent, command.path)) changes.set(command.path, undefined);
      else if (!isFolderNow || !command.maybeSubmodule) remove(command.path);
    } else if (command.type === "modify") {
      const { start, size } = command.data;
      const source: ByteSource = { size, read: (from, to) => stream.read(start + from, start + Math.min(to, size)) };
      put(command.path, {
        mode: command.mode,
        renamedFrom: changes.get(command.path)?.renamedFrom,
        open: (use) => use(source),
      });
    } else {
      const files = filesAt(command.from);
      if (files.length === 0 && !command.maybeSubmodule)
        throw new XvcError("bad-stream", `the git stream is invalid: there is no ${command.from} to ${command.type}`, {
          hint: "nothing was imported",
        });
      if (command.type === "rename") remove(command.from);
      remove(command.path);
      for (const [path, file] of files)
        put(
          command.path + path.slice(command.from.length),
          command.type === "copy" ? { ...file, renamedFrom: undefined } : file,
        );
    }
  }
  return changes;
}
