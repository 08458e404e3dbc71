import { expect, it } from "vitest";
import { escapeControls, wrapped } from "../../src/render/terminal.js";

it("escapes the control characters and those that turn text around, and no others", () => {
  const characters = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).concat("😀");
  const harmful = characters.filter((one) => /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/u.test(one));
  expect(characters.filter((one) => escapeControls(one) !== one)).toEqual(harmful);
});

it("wraps by columns, at spaces where there are any", () => {
  expect(wrapped("one two three fourteenth", 8)).toEqual(["one two", "three", "fourteen", "th"]);
  expect(wrapped("日本語のテキスト", 6)).toEqual(["日本語", "のテキ", "スト"]);
});
