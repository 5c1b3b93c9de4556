import { isIP } from "node:net";
import { BelfryError, Code } from "@belfry/protocol";
import { isLoopback } from "./addresses.js";

export interface SiteGuardOptions {
  /** The IP address that the port is bound to. */
  readonly address: string;
  /** Further names of this server. A port in one is ignored. */
  readonly allowedHosts: readonly string[];
}

export interface Visit {
  readonly host: string | undefined;
  readonly origin: string | undefined;
  /** Whether it asks for health or metrics. */
  readonly isProbe: boolean;
}

/**
 * Keeps other sites' pages from calling the HTTP port through the browser of someone who can reach it. Origin
 * gives away a plain cross-site request. Host gives away DNS rebinding, where the site points its own name at us.
 */
export class SiteGuard {
  readonly #loopbackOnly: boolean;
  readonly #allowedNames: ReadonlySet<string | undefined>;

  constructor({ address, allowedHosts }: SiteGuardOptions) {
    this.#loopbackOnly = isLoopback(address);
    this.#allowedNames = new Set(allowedHosts.map(allowedName));
  }

  /** Throws PERMISSION_DENIED unless the request may go on. */
  check({ host, origin, isProbe }: Visit): void {
    // Orchestrators and scrapers use names that nobody can list beforehand.
    if (isProbe && !this.#loopbackOnly) return;
    // Every browser sends a Host, so a request without one is not a page's.
    if (host !== undefined && !this.#isOurs(nameOf(host))) {
      const message = `Host: ${JSON.stringify(host)} is not a name of this server. Use its IP address, or add the name to its allowed hosts.`;
      throw new BelfryError({ code: Code.PERMISSION_DENIED, reason: "HOST_NOT_ALLOWED", message });
    }
    if (origin !== undefined && !this.#isOwnPage(origin, host)) {
      const message = `Origin: ${JSON.stringify(origin)} is another site. Only this server's own pages may call it from a browser.`;
      throw new BelfryError({ code: Code.PERMISSION_DENIED, reason: "ORIGIN_NOT_ALLOWED", message });
    }
  }

  /** An IP address cannot be rebound, so beyond loopback any will do. */
  #isOurs(name: string | undefined): boolean {
    if (name === undefined) return false;
    return isLocal(name) || this.#allowedNames.has(name) || (!this.#loopbackOnly && isIP(name) !== 0);
  }

  #isOwnPage(origin: string, host: string | undefined): boolean {
    const authority = /^https?:\/\/(.+)$/.exec(origin.toLowerCase())?.[1];
    if (authority === undefined) return false;
    if (authority === host?.toLowerCase()) return true;
    // A proxy may have rewritten Host. Another port of this machine is another site, whatever the list says.
    const name = nameOf(authority);
    return name !== undefined && this.#allowedNames.has(name) && !isLocal(name);
  }
}

function allowedName(host: string): string {
  const name = isIP(host) ? host.toLowerCase() : nameOf(host);
  if (name !== undefined) return name;
  throw new Error(
    `Allowed host ${JSON.stringify(host)} is not a host name. Give one such as belfry.example.com.`,
  );
}

/** The name in `name:port` or `[ipv6]:port`. */
function nameOf(authority: string): string | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?$/.exec(authority.toLowerCase());
  return match?.[1] ?? match?.[2];
}

/** A browser takes any name under localhost for this machine. */
function isLocal(name: string): boolean {
  return isLoopback(name) || name.endsWith(".localhost");
}
