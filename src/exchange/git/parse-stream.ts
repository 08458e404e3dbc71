// Reads a whole `git fast-export` stream before anything is stored, so that a bad one changes nothing.
import { isUtf8 } from "node:buffer";
import { Mode } from "../../store/graph/files.js";
import type { Annotation } from "../../store/graph/refs.js";
import type { Authorship, Signature } from "../../store/graph/versions.js";
import type { ByteSource } from "../../util/byte-source.js";
import { append } from "../../util/collections.js";
import { unsafeReason } from "../../util/paths.js";
import { readPath } from "./quoting.js";
import { type Extent, StreamReader } from "./stream-reader.js";

export type FileCommand =
  | { readonly type: "modify"; readonly path: string; readonly mode: number; readonly data: Extent }
  | { readonly type: "delete"; readonly path: string; readonly maybeSubmodule?: boolean }
  | {
      readonly type: "rename" | "copy";
      readonly path: string;
      readonly from: string;
      readonly maybeSubmodule: boolean;
    };

/** A commit of the stream, or the full name of a ref that the repository must already have. */
export type Commitish = GitCommit | string;

export interface GitCommit {
  /** Git's id of it, if the stream says. */
  readonly id: string | undefined;
  readonly parents: readonly Commitish[];
  readonly authorship: Authorship;
  /** Deleting "" deletes everything. */
  readonly files: readonly FileCommand[];
}

export interface GitRef {
  readonly commit: Commitish;
  readonly annotation?: Annotation;
}

export interface GitHistory {
  readonly commits: readonly GitCommit[];
  readonly refs: ReadonlyMap<string, GitRef>;
  /** What cannot be carried over: for each kind, its names. */
  readonly leftOut: Map<string, string[]>;
}

const MODES = new Map([
  ["100644", Mode.File],
  ["644", Mode.File],
  ["100755", Mode.Executable],
  ["755", Mode.Executable],
  ["120000", Mode.Link],
]);
const SUBMODULE = "160000";

function utf8(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}

const KNOWN_FEATURES = /^(done|force|notes|date-format=raw(-permissive)?)$/;

class StreamParser implements GitHistory {
  readonly commits: GitCommit[] = [];
  readonly refs = new Map<string, GitRef>();
  readonly leftOut = new Map<string, string[]>();
  private readonly blobs = new Map<string, Extent>();
  private readonly unusedBlobs = new Set<string>();
  private readonly marks = new Map<string, Commitish>();
  /** Paths that have been a submodule in some commit. */
  private readonly submodules = new Set<string>();
  private readonly tagMarks = new Set<string>();

  constructor(private readonly reader: StreamReader) {}

  parse(): void {
    const { reader } = this;
    let [needsDone, last] = [false, ""];
    for (let line = reader.line(); line !== "done"; line = reader.line()) {
      if (line === undefined) {
        // Without "done", a cut between lines shows only by the files that no commit has taken.
        if (needsDone || last === "blob" || (last === "commit" && this.unusedBlobs.size > 0))
          throw reader.fault("it is cut short");
        return;
      }
      const [, command = "", argument = ""] = /^(\S+)(?: (.*))?$/s.exec(line) ?? [];
      if (command === "feature" && KNOWN_FEATURES.test(argument)) needsDone ||= argument === "done";
      else if (line !== "") this.run(command, argument, line);
      last = line === "" && last === "blob" ? last : command;
    }
  }

  private run(command: string, argument: string, line: string): void {
    const { reader } = this;
    if (command === "blob") this.blob();
    else if (command === "commit") this.commit(utf8(argument));
    else if (command === "tag") this.tag(utf8(argument));
    else if (command === "reset") this.setRef(utf8(argument), this.commitish(reader.optional("from")));
    else if (command === "alias") this.marks.set(reader.required("mark"), this.commitish(reader.required("to")) ?? "");
    else if (!/^(progress|checkpoint|option)$/.test(command))
      throw reader.fault(`"${utf8(line.slice(0, 60))}" is not a command that xvc knows`);
  }

  private blob(): void {
    const names = [this.reader.optional("mark"), this.reader.optional("original-oid")];
    const data = this.reader.data();
    for (const name of names) if (name !== undefined) this.blobs.set(name, data);
    if (names[0] !== undefined) this.unusedBlobs.add(names[0]);
  }

  private signature(text: string): Signature {
    const [, ident, time, zone] = /^(.*<[^<>]*>) (\d{1,15}) ([+-]\d+)$/s.exec(text) ?? [];
    if (ident === undefined) throw this.reader.fault("a name, e-mail address and time should come here");
    return { ident: Buffer.from(ident, "latin1"), time: Number(time), zone };
  }

  private commit(ref: string): void {
    const { reader } = this;
    const names = [reader.optional("mark"), reader.optional("original-oid")];
    const [author] = [reader.optional("author")].map((text) => (text === undefined ? undefined : this.signature(text)));
    const committer = this.signature(reader.required("committer"));
    while (reader.optional("gpgsig") !== undefined && reader.data())
      append(this.leftOut, "signatures of commits on", ref);
    const messageEncoding = reader.optional("encoding") ?? null;
    const message = reader.bytes(reader.data());
    const from = reader.optional("from");
    const first = from === undefined ? this.refs.get(ref)?.commit : this.commitish(from);
    const parents = [first];
    for (let merge = reader.optional("merge"); merge !== undefined; merge = reader.optional("merge"))
      parents.push(this.commitish(merge));
    const files: FileCommand[] = first === undefined ? [{ type: "delete", path: "" }] : [];
    while (this.fileCommand(files));
    const authorship = { author: author ?? committer, committer, message, messageEncoding };
    const commit = { id: names[1], parents: parents.filter((parent) => parent !== undefined), authorship, files };
    this.commits.push(commit);
    for (const name of names) if (name !== undefined) this.marks.set(name, commit);
    this.setRef(ref, commit);
  }

  /** Returns false where the commit's commands end. */
  private fileCommand(files: FileCommand[]): boolean {
    const { reader } = this;
    const [line, letter, rest] = /^(?:deleteall$|([MDRCN]) (.*))/s.exec(reader.line() ?? "") ?? [];
    if (line === undefined) reader.unread();
    else if (letter === undefined) files.push({ type: "delete", path: "" });
    else if (letter === "N") {
      if (rest.startsWith("inline ")) reader.data();
      append(this.leftOut, "notes on", rest.slice(rest.indexOf(" ") + 1));
    } else if (letter === "M") this.modify(rest, files);
    else {
      const [first, second] = this.path(rest, letter !== "D");
      const path = letter === "D" ? first : this.path(second)[0];
      const maybeSubmodule = first !== undefined && this.submodules.has(first);
      if (first !== undefined && letter !== "D" && path !== undefined) {
        files.push({ type: letter === "R" ? "rename" : "copy", from: first, path, maybeSubmodule });
        if (maybeSubmodule) this.submodules.add(path);
      } else if (first !== undefined && letter !== "C") files.push({ type: "delete", path: first, maybeSubmodule });
    }
    return line !== undefined;
  }

  private modify(text: string, files: FileCommand[]): void {
    const { reader } = this;
    const [, modeText, reference, rest = ""] = /^(\d+) (\S+) (.*)$/s.exec(text) ?? [];
    const [path] = this.path(rest);
    const mode = MODES.get(modeText);
    if (modeText === SUBMODULE) {
      if (path === undefined) return;
      append(this.leftOut, "submodules", path);
      this.submodules.add(path);
      files.push({ type: "delete", path });
      return;
    }
    if (mode === undefined) throw reader.fault(`the mode ${modeText} is not that of a file`);
    const data = reference === "inline" ? reader.data() : this.blobs.get(reference);
    if (!data) throw reader.fault(`it lacks the content of ${path}; export it whole, without --no-data`);
    this.unusedBlobs.delete(reference);
    if (path !== undefined) files.push({ type: "modify", path, mode, data });
  }

  /** No path comes back for one that must be left out. */
  private path(text: string, isFollowed = false): [path: string | undefined, rest: string] {
    const [bytes, rest] = readPath(text, isFollowed) ?? [];
    if (bytes === undefined || rest === undefined) throw this.reader.fault("a path should come here");
    const path = utf8(bytes);
    const reason = !isUtf8(Buffer.from(bytes, "latin1"))
      ? "paths that are not UTF-8"
      : unsafeReason(path) && "paths that are unsafe to write";
    if (reason) append(this.leftOut, reason, path);
    return [reason ? undefined : path, rest];
  }

  private tag(name: string): void {
    const { reader } = this;
    const mark = reader.optional("mark");
    const from = reader.required("from");
    reader.optional("original-oid");
    const tagger = reader.optional("tagger") ?? null;
    const annotation = { tagger, message: reader.bytes(reader.data()).toString("latin1") };
    const commit = this.blobs.has(from) ? undefined : this.commitish(from);
    if (commit === undefined) append(this.leftOut, "tags of what is not a commit", name);
    else this.refs.set(`refs/tags/${name}`, { commit, annotation });
    if (this.tagMarks.has(from)) append(this.leftOut, "the inner tags of", name);
    if (mark !== undefined && commit !== undefined && this.tagMarks.add(mark)) this.marks.set(mark, commit);
    this.unusedBlobs.delete(from);
  }

  private setRef(name: string, commit: Commitish | undefined): void {
    if (commit === undefined) this.refs.delete(name);
    else this.refs.set(name, { commit });
  }

  private commitish(text: string | undefined): Commitish | undefined {
    if (text === undefined || /^0{40,64}$/.test(text)) return undefined;
    const name = utf8(text).replace(/\^0$/, "");
    const found = this.marks.get(text) ?? this.refs.get(name)?.commit ?? (name.startsWith("refs/") ? name : undefined);
    if (!found) throw this.reader.fault(`the commit ${name} is not in it; export the whole history`);
    return found;
  }
}

export function parseStream(source: ByteSource): GitHistory {
  const parser = new StreamParser(new StreamReader(source));
  parser.parse();
  return parser;
}
