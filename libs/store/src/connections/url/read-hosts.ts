import { existsSync } from "node:fs";
import { isIP, isIPv6 } from "node:net";
import type { Parameters } from "./parameters.js";

const DEFAULT_PORT = 5432;
/** libpq's default is one of these, by how it was built. */
const SOCKET_DIRECTORIES = ["/var/run/postgresql", "/tmp"];

export interface Host {
  /** What a certificate and the password file are matched against. */
  readonly name: string;
  readonly port: number;
  /** From `hostaddr`, in place of looking the name up. */
  readonly address?: string | undefined;
  /** Of a Unix socket. */
  readonly path?: string;
}

export function readHosts({ host, hostaddr, port }: Parameters): Host[] {
  const [names = [], addresses = [], ports = []] = [host, hostaddr, port].map((list) =>
    list ? list.split(",") : [],
  );
  const count = Math.max(1, names.length, addresses.length);
  if (names.length > 0 && addresses.length > 0 && names.length !== addresses.length)
    throw new Error(`hostaddr: there are ${addresses.length} for ${names.length} hosts. Give one for each.`);
  if (ports.length > 1 && ports.length !== count)
    throw new Error(`port: there are ${ports.length} for ${count} hosts. Give one, or one for each.`);
  return Array.from({ length: count }, (_, index) =>
    hostsAt(names[index], addresses[index], portOf(ports[ports.length > 1 ? index : 0])),
  ).flat();
}

export function labelOf({ name, port, path }: Host): string {
  return path?.replace("\0", "@") ?? `${isIPv6(name) ? `[${name}]` : name}:${port}`;
}

function hostsAt(name: string | undefined, address: string | undefined, port: number): Host[] {
  if (address) {
    if (!isIP(address)) throw new Error(`hostaddr: ${JSON.stringify(address)} is not an IP address.`);
    return [{ name: name || address, address, port }];
  }
  const socketIn = (directory: string): Required<Omit<Host, "address">> => ({
    name: SOCKET_DIRECTORIES.includes(directory) ? "localhost" : directory,
    port,
    path: `${directory.replace(/^@/, "\0")}/.s.PGSQL.${port}`,
  });
  if (name) return [/^[/@]/.test(name) ? socketIn(name) : { name, port }];
  // libpq's default, and then node-postgres's.
  const socket = SOCKET_DIRECTORIES.map(socketIn).find(({ path }) => existsSync(path));
  return [...(socket ? [socket] : []), { name: "localhost", port }];
}

function portOf(text: string | undefined): number {
  if (!text) return DEFAULT_PORT;
  if (/^\s*\d{1,5}\s*$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return Number(text);
  // Not quoted: it is the start of the password, if that has a slash.
  throw new Error("port: must be a number from 1 to 65535. If the password has a /, write that as %2F.");
}
