// The other end of background-check.ts.
import { createHash } from "node:crypto";
import { workerData } from "node:worker_threads";
import { type CheckChannel, FAILED, type Findings } from "./background-check.js";
import { decodeStrictly, UTF8 } from "./encoding.js";
import { XmlParser } from "./saxes.js";

const { port, progress }: CheckChannel = workerData;
const hash = createHash("sha256");
const parser = new XmlParser("");

port.on("message", (bytes: Uint8Array | null) => {
  if (Atomics.load(progress, 0) === FAILED) return;
  try {
    if (bytes) {
      hash.update(bytes);
      parser.write(decodeStrictly(Buffer.from(bytes.buffer), UTF8, "", parser.position()));
    } else {
      parser.close();
      const { undeclaredEntities, hasExternalDtd } = parser;
      port.postMessage({ undeclaredEntities, hasExternalDtd, hash: hash.digest("hex") } satisfies Findings);
    }
    Atomics.add(progress, 0, 1);
  } catch {
    Atomics.store(progress, 0, FAILED);
  }
  Atomics.notify(progress, 0);
});
