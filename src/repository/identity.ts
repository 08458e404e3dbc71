import { hostname, userInfo } from "node:os";
import { XvcError } from "../errors.js";
import type { Signature } from "../store/graph/versions.js";
import { readConfig } from "./config.js";
import type { Repository } from "./repository.js";

function gitSettings(folder: string): Record<string, string> {
  // Loading it takes a few milliseconds, which are spared where the author is already known.
  const { spawnSync }: typeof import("node:child_process") = require("node:child_process");
  const { stdout } = spawnSync("git", ["config", "-z", "--get-regexp", "^user\\.(name|email)$"], {
    cwd: folder,
    encoding: "utf8",
  });
  return Object.fromEntries((stdout ?? "").split("\0").map((entry) => entry.split("\n")));
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER ?? "unknown";
  }
}

/** `Name <email>`: from xvc's configuration, else git's, else the system. */
function currentUser(repository: Repository): string {
  const config = readConfig(repository);
  let name = config["user.name"] || process.env.GIT_AUTHOR_NAME;
  let email = config["user.email"] || process.env.GIT_AUTHOR_EMAIL;
  if (!name || !email) {
    const git = gitSettings(repository.root);
    name ||= git["user.name"] || systemUser();
    email ||= git["user.email"] || `${systemUser()}@${hostname()}`;
  }
  const clean = (text: string): string => text.replace(/[<>\n\r\0]/g, "").trim();
  return `${clean(name)} <${clean(email)}>`;
}

export interface SignatureOptions {
  /** `Name <email>`. */
  readonly author?: string | undefined;
  readonly date?: Date | undefined;
}

export function signature(repository: Repository, { author, date = new Date() }: SignatureOptions = {}): Signature {
  if (author !== undefined && !/^[^<>\n\0]+ <[^<>\n\0]*>$/.test(author)) {
    throw new XvcError("invalid-argument", `the author "${author}" is not of the form "Name <email>"`);
  }
  if (!(date.getTime() >= 0)) throw new XvcError("invalid-argument", "the date is invalid, or before 1970");
  const offset = Math.abs(date.getTimezoneOffset());
  const digits = String(Math.floor(offset / 60) * 100 + Math.floor(offset % 60)).padStart(4, "0");
  return {
    ident: Buffer.from(author ?? currentUser(repository)),
    time: Math.floor(date.getTime() / 1000),
    zone: (date.getTimezoneOffset() > 0 ? "-" : "+") + digits,
  };
}
