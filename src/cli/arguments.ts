import { existsSync } from "node:fs";
import { isInHead } from "../repository/reading/history.js";
import type { Context } from "./context.js";

export interface PathAtRevision {
  readonly path: string;
  readonly revision: string | undefined;
}

/** The ways to read an argument as PATH@REV, the last `@` first. */
export function splits(argument: string): [path: string, revision: string][] {
  const places = [...argument.matchAll(/@/g)].map(({ index }) => index).reverse();
  return places.filter((at) => at > 0).map((at) => [argument.slice(0, at), argument.slice(at + 1)]);
}

/**
 * Splits PATH[@REV]. Both may hold an `@`, so a split counts only if its revision exists. Where none does, a known
 * file's name is taken whole, and anything else is split so that the error is about the revision.
 */
export function pathAtRevision(context: Context, argument: string): PathAtRevision {
  const ways = splits(argument);
  const { history } = context;
  const isKnownFile = (): boolean => existsSync(context.resolve(argument)) || isInHead(history, context.path(argument));
  const way =
    ways.find(([, revision]) => history.hasRevision(revision)) ??
    (ways.length > 0 && !isKnownFile() ? ways[0] : undefined);
  return { path: context.path(way?.[0] ?? argument), revision: way?.[1] };
}

/** Whether an argument that may be either is a revision and not a path. */
export function meansRevision(context: Context, argument: string): boolean {
  if (context.history.hasRevision(argument)) return true;
  return (
    !existsSync(context.resolve(argument)) &&
    /^(v\d+|HEAD|[^@]+:v\d+)([~^]\d*)*$|^[^@]*[^./@]\.\.([^/@]|$)|^\.\.\w/.test(argument)
  );
}
