import { closeSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { writeCatalogue } from "./documents.mjs";
import { bytesUnder, megabytes, ms, newRepository, peakMemory, printReportHeader, report, XVC } from "./measure.mjs";

const COMMIT = [...XVC, "commit", "big.xml"];

export function memory() {
  printReportHeader();
  const work = newRepository("xvc");
  const file = join(work, "big.xml");
  const measure = (name, command) => {
    const { time, bytes } = peakMemory(work, command);
    report(`Peak memory for ${name} of 1 GB, against 400 MB`, `${megabytes(bytes)}, in ${ms(time)}`, bytes / 4e8, 1);
  };
  writeCatalogue(file, 1e9);
  measure("the first commit", COMMIT);
  const [descriptor, window, offset] = [openSync(file, "r+"), Buffer.alloc(4096), Math.floor(bytesUnder(file) / 2)];
  readSync(descriptor, window, 0, window.length, offset);
  writeSync(descriptor, "1234", offset + window.indexOf("<year>") + "<year>".length);
  closeSync(descriptor);
  measure("a one-node commit", COMMIT);
  rmSync(file);
  measure("checkout", [...XVC, "checkout", "big.xml@v1"]);
  measure("`cat`", [...XVC, "cat", "big.xml@v2"]);
}
