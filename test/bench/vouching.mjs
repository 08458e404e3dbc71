// The scanner beside saxes, on any documents: how often it vouches, whether saxes ever disagrees, and their times.
import { readFileSync } from "node:fs";
import { catalogue, filesIn, recordsOf } from "./documents.mjs";
import { milliseconds, ms, printReportHeader, product, report } from "./measure.mjs";

export function vouching({ documents }) {
  const { vouchedEvents } = product("xml/vouch.js");
  const { checkWellFormed } = product("xml/document.js");
  const { decodeStrictly } = product("xml/encoding.js");
  const saxesAccepts = (bytes) => {
    try {
      return Boolean(checkWellFormed(decodeStrictly(bytes, "utf-8", ""), ""));
    } catch {
      return false;
    }
  };
  const files = filesIn(documents).map((file) => readFileSync(file));
  if (files.length === 0) files.push(Buffer.from(catalogue(recordsOf(2e7))));
  let [vouched, accepted] = [];
  const ours = milliseconds(() => {
    vouched = files.map((bytes) => vouchedEvents(bytes) !== undefined);
  });
  const theirs = milliseconds(() => {
    accepted = files.map(saxesAccepts);
  });
  const count = (answers) => answers.filter(Boolean).length;
  console.log(`The scanner took ${ms(ours)}, and saxes ${ms(theirs)}.`);
  printReportHeader();
  report(
    "Files that only the scanner accepts",
    `of ${files.length}, it vouches for ${count(vouched)} and saxes accepts ${count(accepted)}`,
    count(vouched.map((isVouched, at) => isVouched && !accepted[at])),
    0,
  );
}
