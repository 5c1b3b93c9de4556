import { BlockList, isIP } from "node:net";
import { hostname } from "node:os";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** Whether a host to listen on can be reached from this machine alone. */
export function isLoopback(host: string): boolean {
  const version = isIP(host);
  return version === 0 ? host === "localhost" : LOOPBACK.check(host, version === 6 ? "ipv6" : "ipv4");
}

export function joinHostPort(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** The HOST:PORT that other replicas are told. `given` may lack a port. */
export function advertisedAddress(given: string | undefined, listenHost: string, port: number): string {
  const address = given ?? (["0.0.0.0", "::"].includes(listenHost) ? hostname() : listenHost);
  return /^[^:]*:\d+$|\]:\d+$/.test(address) ? address : joinHostPort(address, port);
}
