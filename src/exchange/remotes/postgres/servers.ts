import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import type { Parameters } from "./parameters.js";

const DEFAULT_PORT = 5432;
const SOCKET_FOLDERS = ["/var/run/postgresql", "/tmp"];

/** One of the places that a URL names, with whom to connect as. */
export interface Server {
  /** What to connect to: a name, an address, or the folder of a socket. */
  readonly address: string;
  /** What certificates and the password file call it. */
  readonly name: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
}

export function serversOf({ host = "", hostaddr = "", port = "", ...parameters }: Parameters): Server[] {
  const [names, addresses, ports] = [host, hostaddr, port].map((list) => list.split(","));
  const count = Math.max(names.length, addresses.length);
  if (ports.length > 1 && ports.length !== count) throw new Error("there must be one port, or one for each host");
  const user = parameters.user ?? userInfo().username;
  return Array.from({ length: count }, (_, at) => {
    const number = Number(ports[at] ?? ports[0]) || DEFAULT_PORT;
    const socket = (): string | undefined =>
      SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${number}`));
    const name = names[at] || addresses[at] || "localhost";
    const address = addresses[at] || names[at] || (socket() ?? name);
    return {
      address,
      name: SOCKET_FOLDERS.includes(name) ? "localhost" : name,
      port: number,
      user,
      database: parameters.dbname ?? user,
    };
  });
}
