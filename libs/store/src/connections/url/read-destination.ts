import { homedir, userInfo } from "node:os";
import { join } from "node:path";
import {
  choiceOf,
  type Environment,
  integerOf,
  type Parameters,
  VARIABLES,
  type Warn,
} from "./parameters.js";
import { parseKeywords } from "./parse-keywords.js";
import { parseQuery, parseUri, URI_SCHEME } from "./parse-uri.js";
import { type Host, labelOf, readHosts } from "./read-hosts.js";
import { readService } from "./read-service.js";
import { readTls, type Tls } from "./read-tls.js";
import { vetParameters } from "./vet-parameters.js";

const SESSION_KINDS = ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"] as const;
const AUTH_METHODS = ["none", "password", "md5", "scram-sha-256", "gss", "sspi", "oauth"];

export type SessionKind = (typeof SESSION_KINDS)[number];

/** Which servers to try, and how to log in. It holds the password, so it is never logged. */
export interface Destination {
  readonly hosts: readonly Host[];
  readonly isShuffled: boolean;
  readonly sessionKind: SessionKind;
  readonly database: string;
  readonly user: string;
  readonly password: string | undefined;
  readonly passwordFile: string;
  readonly authMethods: readonly string[];
  readonly channelBinding: "disable" | "prefer" | "require";
  readonly tls: Tls;
  readonly applicationName: string;
  readonly options: string | undefined;
  readonly connectMs: number | undefined;
  /** Undefined for no keepalives, and 0 for the system's delay. */
  readonly keepAliveMs: number | undefined;
}

/** Reads a database URL as libpq does: the URL first, then its service, then the variables. */
export function readDestination(url: string, environment: Environment, warn: Warn): Destination {
  const given = parse(url, warn);
  const isWindows = process.platform === "win32";
  const home = isWindows
    ? join(environment.APPDATA ?? "", "postgresql")
    : environment.HOME || homeOfAccount();
  const service = given.service ?? environment.PGSERVICE;
  const variables = Object.entries(VARIABLES).flatMap(([keyword, name]) =>
    name && environment[name] ? [[keyword, environment[name]]] : [],
  );
  const all: Parameters = {
    ...Object.fromEntries(variables),
    ...(service && readService(service, environment, home)),
    ...given,
  };

  const hosts = readHosts(all);
  vetParameters(
    all,
    hosts.some(({ path }) => path !== undefined),
    warn,
  );
  const user = all.user || nameOfAccount(environment);
  const connectSeconds = integerOf(all, "connect_timeout") ?? 0;
  const idleSeconds = Math.max(0, integerOf(all, "keepalives_idle") ?? 0);
  return {
    hosts,
    isShuffled: choiceOf(all, "load_balance_hosts", ["disable", "random"]) === "random",
    sessionKind: choiceOf(all, "target_session_attrs", SESSION_KINDS) ?? "any",
    database: all.dbname || user,
    user,
    password: all.password || undefined,
    passwordFile: all.passfile || join(home, isWindows ? "pgpass.conf" : ".pgpass"),
    authMethods: authMethodsOf(all.require_auth),
    channelBinding: choiceOf(all, "channel_binding", ["disable", "prefer", "require"]) ?? "prefer",
    tls: readTls(given, all, isWindows ? home : join(home, ".postgresql"), warn),
    applicationName: all.application_name || all.fallback_application_name || "belfry",
    options: all.options,
    connectMs: connectSeconds > 0 ? 1000 * connectSeconds : undefined,
    keepAliveMs: integerOf(all, "keepalives") === 0 ? undefined : 1000 * idleSeconds,
  };
}

/** Says where a URL leads, without its password. Undefined if it cannot be read. */
export function describeDatabase(url: string): string | undefined {
  try {
    const { hosts, database } = readDestination(url, process.env, () => {});
    // A name with an @ is more likely the rest of a password that has a slash.
    return database.includes("@") ? undefined : `${hosts.map(labelOf).join()}/${database}`;
  } catch {
    return undefined;
  }
}

function parse(url: string, warn: Warn): Parameters {
  // node-postgres's two ways to name a socket.
  const [, credentials = "", directory, query = ""] =
    /^socket:(?:\/\/([^/]*))?(\/[^?]*)\??(.*)$/s.exec(url) ?? [];
  if (directory) {
    const named = parseQuery(query.replace(/(^|&)db=/, "$1dbname="), warn);
    return { ...parseUri(credentials, warn), host: decodeURI(directory), ...named };
  }
  if (url.startsWith("/")) return { host: url.split(" ")[0], dbname: url.split(" ")[1] };
  // A value that came from a file often ends with a newline.
  return URI_SCHEME.test(url.trim()) ? parseUri(url.trim(), warn) : parseKeywords(url);
}

function authMethodsOf(list: string | undefined): string[] {
  if (!list) return AUTH_METHODS;
  const items = list.split(",");
  const isNegated = list.startsWith("!");
  const names = items.map((item) => item.replace(/^!/, ""));
  if (names.some((name, index) => !AUTH_METHODS.includes(name) || (items[index] !== name) !== isNegated)) {
    throw new Error(
      `require_auth: ${JSON.stringify(list)} must be some of ${AUTH_METHODS.join(", ")}, with a ! before all or none.`,
    );
  }
  return AUTH_METHODS.filter((method) => names.includes(method) !== isNegated);
}

/** A container may run as a user id that has no account. */
function homeOfAccount(): string {
  try {
    return homedir();
  } catch {
    return "/";
  }
}

function nameOfAccount(environment: Environment): string {
  try {
    return userInfo().username;
  } catch (cause) {
    if (environment.USER) return environment.USER;
    throw new Error("user: the database URL names none, and this process's account has no name.", { cause });
  }
}
