import type { NameVersion } from "../repository/reading/version-info.js";

/** `/ROUTE/REV/PATH?QUERY`. A slash in the revision is escaped, so the path begins at the third step. */
export function urlOf(
  route: string,
  revision: string,
  path = "",
  query: Readonly<Record<string, string | number>> = {},
): string {
  const steps = [route, revision, ...(path === "" ? [] : path.split("/"))];
  return `/${steps.map(encodeURIComponent).join("/")}${queryText(query)}`;
}

export function queryText(query: Readonly<Record<string, string | number>>): string {
  const text = new URLSearchParams(
    Object.entries(query).map(([name, value]): [string, string] => [name, String(value)]),
  ).toString();
  return text && `?${text}`;
}

export interface PageRequest {
  readonly revision: string;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly nameOf: NameVersion;
}

export function countIn(query: URLSearchParams, name: string): number {
  return /^\d{1,9}$/.test(query.get(name) ?? "") ? Number(query.get(name)) : 0;
}
