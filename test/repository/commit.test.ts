import { chmodSync, lstatSync, readlinkSync, symlinkSync } from "node:fs";
import Database from "better-sqlite3";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import {
  checkout,
  commit,
  events,
  listFiles,
  log,
  move,
  openRepository,
  parseFile,
  readFile,
  remove,
  status,
  streamFile,
} from "../../src/index.js";
import { records } from "../support/random-xml.js";
import { errorOf, Sandbox } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const paths = (box, revision) => listFiles(box.repository, revision).map(({ path }) => path);

describe("bytes", () => {
  it.each(Object.entries(SAVED_FORMS))("come back exactly from %s, through an edit", (_name, { bytes }) => {
    const box = new Sandbox();
    for (const value of ["one", "two"]) box.commit({ "a.xml": bytes(value) });
    expect(readFile(box.repository, "a.xml", "v1")).toEqual(bytes("one"));
    expect(readFile(box.repository, "a.xml", "v2")).toEqual(bytes("two"));
    expect([...events(box.repository, "a.xml")].filter(({ birth }) => birth === 2)).toMatchObject([
      { property: 'a="two"' },
    ]);
  });

  it("come back from large, empty and binary files, whole or streamed", async () => {
    const box = new Sandbox();
    const binary = Buffer.from(Array.from({ length: 300_000 }, (_, at) => (at * at) >> 7));
    const files = {
      "big.xml": Buffer.from(records(90_000)),
      "wide.xml": Buffer.from(`\ufeff${records(4000)}`, "utf16le"),
      empty: Buffer.alloc(0),
      "a.bin": binary,
    };
    box.commit(files);
    const changed = Object.fromEntries(
      Object.entries(files).map(([path, bytes]) => [
        path,
        Buffer.concat([bytes, bytes.subarray(path === "big.xml" ? -1 : -2)]),
      ]),
    );
    box.commit(changed);
    for (const [revision, wanted] of [
      ["v1", files],
      ["v2", changed],
    ]) {
      for (const [path, bytes] of Object.entries(wanted)) {
        const pieces = [];
        for await (const piece of streamFile(box.repository, path, revision)) pieces.push(piece);
        expect(Buffer.concat(pieces).equals(bytes) && readFile(box.repository, path, revision).equals(bytes)).toBe(
          true,
        );
      }
    }
  });

  it("reach SAX handlers as saxes would report the file", () => {
    const text = '<?xml version="1.0"?>\r\n<!DOCTYPE r><r a="1\r\n&lt;">x&#233;<![CDATA[<]]><!--c--><?p q?><e/></r>';
    const names = [
      "xmldecl",
      "doctype",
      "opentag",
      "attribute",
      "text",
      "cdata",
      "comment",
      "processinginstruction",
      "closetag",
      "end",
    ];
    const recorder = (calls) =>
      Object.fromEntries(names.map((name) => [name, (value) => calls.push([name, JSON.stringify(value)])]));
    const [ours, theirs] = [[], []];
    const box = new Sandbox();
    box.commit({ "a.xml": text });
    parseFile(box.repository, "a.xml", "v1", recorder(ours));
    const parser = new SaxesParser();
    for (const [name, handler] of Object.entries(recorder(theirs))) parser.on(name, handler);
    parser.write(text).close();
    expect(ours).toEqual(theirs);
  });
});

describe("commit", () => {
  it("refuses a malformed file, and leaves the whole commit undone", () => {
    const box = new Sandbox();
    expect(errorOf(() => box.commit({ "a.xml": "<a/>", "b.svg": "<b>" })).code).toBe("malformed-xml");
    expect(log(box.repository)).toEqual([]);
    expect(box.repository.store.column("SELECT count(*) FROM pages")).toEqual([0]);
  });

  it("stores as XML whatever parses, and the rest raw", () => {
    const box = new Sandbox();
    box.commit({ "a.conf": "<a/>", "b.html": "<p>x", "c.txt": "text" });
    box.commit({ "d.xml": "<d>", "e.xml": "<e/>" }, { raw: true });
    expect(listFiles(box.repository).map(({ type }) => type)).toEqual(["xml", "raw", "raw", "raw", "xml"]);
    expect(errorOf(() => box.commit({ "f.conf": '<?xml version="1.0"?><f>' })).code).toBe("malformed-xml");
    expect(errorOf(() => commit(box.repository)).code).toBe("nothing-to-do");
  });

  it("takes every tracked change when no path is named, and only the named ones otherwise", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": "<a/>", "b.xml": "<b/>", "c.xml": "<c/>" });
    box.write({ "a.xml": "<a>1</a>", "b.xml": "<b>1</b>", "c.xml": null, "new.xml": "<new/>" });
    expect(commit(box.repository, { paths: ["a.xml"] }).version.message).toBe("Update a.xml: 1 inserted");
    expect(commit(box.repository).changes).toMatchObject([{ path: "b.xml" }, { path: "c.xml", change: "deleted" }]);
    expect(status(box.repository)).toMatchObject({ changes: [], untracked: ["new.xml"] });
  });

  it("follows .xvcignore as git follows .gitignore", () => {
    const box = new Sandbox();
    const files = ["a.xml", "a.tmp", "keep.tmp", "build/b.xml", "docs/c.tmp", "docs/top.xml", "top.xml"];
    box.write(Object.fromEntries(files.map((path) => [path, "<a/>"])));
    box.write({
      ".xvcignore": Buffer.from("\ufeff*.tmp\r\n!keep.tmp\r\nbuild/\r\n/top.xml\r\n", "utf16le"),
      "docs/.xvcignore": "!c.tmp",
    });
    commit(box.repository, { paths: [""] });
    expect(paths(box)).toEqual([".xvcignore", "a.xml", "docs/.xvcignore", "docs/c.tmp", "docs/top.xml", "keep.tmp"]);
  });

  it("keeps the executable bit and symbolic links", () => {
    const box = new Sandbox();
    box.commit({ "run.sh": "true\n" });
    chmodSync(box.path("run.sh"), 0o755);
    symlinkSync("nowhere", box.path("link.xml"));
    commit(box.repository, { paths: [""] });
    checkout(box.repository, "v1");
    expect(lstatSync(box.path("run.sh")).mode & 0o100).toBe(0);
    checkout(box.repository, "main");
    expect(lstatSync(box.path("run.sh")).mode & 0o100).toBe(0o100);
    expect(readlinkSync(box.path("link.xml"))).toBe("nowhere");
  });

  it("lets a folder take a file's place, and the reverse", () => {
    const box = new Sandbox();
    box.commit({ a: "file" });
    box.write({ a: null });
    box.commit({ "a/b.xml": "<b/>" });
    expect(paths(box)).toEqual(["a/b.xml"]);
    checkout(box.repository, "v1");
    expect(box.read("a")).toBe("file");
  });
});

describe("mv and rm", () => {
  it("carry history through a move, with its uncommitted edits", () => {
    const box = new Sandbox();
    box.commit({ "old/a.xml": "<a><b/></a>", "other.xml": "<o/>" });
    box.write({ "old/a.xml": "<a><b/><c/></a>" });
    move(box.repository, "old", "new");
    expect(status(box.repository).changes).toEqual([{ path: "new/a.xml", change: "renamed", from: "old/a.xml" }]);
    commit(box.repository);
    expect(box.has("old")).toBe(false);
    expect(log(box.repository, { path: "new/a.xml" })).toHaveLength(2);
    expect([...events(box.repository, "new/a.xml")].map(({ birth }) => birth)).toEqual([1, 1, 1, 2, 2, 1]);
  });

  it("notice a rename that was done by hand", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": records(10) });
    box.write({ "a.xml": null, "b.xml": records(11) });
    expect(commit(box.repository, { paths: [""] }).changes).toMatchObject([{ path: "b.xml", from: "a.xml" }]);
  });

  it("refuse to lose unsaved bytes", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": "<a/>", "b.xml": "<b/>" });
    box.write({ "a.xml": "<unsaved/>" });
    expect(errorOf(() => remove(box.repository, ["a.xml"])).code).toBe("would-overwrite");
    expect(errorOf(() => move(box.repository, "b.xml", "a.xml")).code).toBe("already-exists");
    remove(box.repository, ["a.xml"], { keepFiles: true });
    commit(box.repository);
    expect([paths(box), box.read("a.xml")]).toEqual([["b.xml"], "<unsaved/>"]);
  });
});

it("refuses a repository of a newer format", () => {
  const box = new Sandbox();
  new Database(box.path(".xvc/store.db")).exec("PRAGMA user_version = 3").close();
  expect(errorOf(() => openRepository(box.root))).toMatchObject({ code: "format-too-new", hint: "upgrade xvc" });
});
