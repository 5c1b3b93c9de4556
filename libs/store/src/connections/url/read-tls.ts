import { existsSync } from "node:fs";
import { join } from "node:path";
import type { SecureVersion } from "node:tls";
import { choiceOf, type Parameters, type Warn } from "./parameters.js";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"] as const;
const VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const;
const MODE_OF_SSL = new Map([
  ["0", "disable"],
  ["false", "disable"],
  ["no-verify", "no-verify"],
]);

type Mode = (typeof MODES)[number];

export interface Tls {
  /** Whether each try at a server is encrypted, in order. */
  readonly tries: readonly boolean[];
  readonly verifies: "nothing" | "authority" | "name";
  /** Undefined for Node's own authorities. */
  readonly rootFile: string | undefined;
  readonly crlFile: string | undefined;
  readonly crlDirectory: string | undefined;
  readonly client: { certFile: string; keyFile: string; passphrase: string | undefined } | undefined;
  readonly sendsName: boolean;
  readonly isDirect: boolean;
  readonly minVersion: SecureVersion;
  readonly maxVersion: SecureVersion;
}

/** `given` is what the URL itself says, and `all` has the service's parameters and the variables too. */
export function readTls(given: Parameters, all: Parameters, directory: string, warn: Warn): Tls {
  const mode = modeOf(given, all, warn);
  const ifThere = (file: string): string | undefined => (existsSync(file) ? file : undefined);
  const namedRoot = all.sslrootcert === "system" ? undefined : all.sslrootcert;
  const rootFile =
    all.sslrootcert === "system" ? undefined : ifThere(namedRoot || join(directory, "root.crt"));
  if (namedRoot && !rootFile && mode !== "disable") {
    const problem = `sslrootcert: there is no file ${JSON.stringify(namedRoot)}`;
    if (mode.startsWith("verify")) throw new Error(`${problem}.`);
    warn(`${problem}, so Postgres's certificate is not verified.`);
  }
  const verifies = verificationOf(mode, rootFile !== undefined);
  if (verifies !== "name" && wasVerified(given, all)) {
    const what = verifies === "authority" ? "host name" : "certificate";
    const plain = mode === "allow" || mode === "prefer" ? ", and TLS is optional" : "";
    warn(
      `Postgres's ${what} is not verified${plain}, as in libpq with sslmode=${mode}. Belfry 0.1 verified it. To verify it, put sslmode=verify-full in the database URL. To silence this, add uselibpqcompat=true.`,
    );
  }

  const certFile = ifThere(all.sslcert || join(directory, "postgresql.crt"));
  if (all.sslcert && !certFile)
    warn(`sslcert: there is no file ${JSON.stringify(all.sslcert)}, so none is sent.`);
  const crlFile = ifThere(all.sslcrl || (all.sslcrldir ? "" : join(directory, "root.crl")));
  if (all.sslcrl && !crlFile)
    warn(`sslcrl: there is no file ${JSON.stringify(all.sslcrl)}, so it has no effect.`);
  const keyFile = all.sslkey || join(directory, "postgresql.key");
  const sendsCert = choiceOf(all, "sslcertmode", ["disable", "allow", "require"]) !== "disable";
  const minVersion = choiceOf(all, "ssl_min_protocol_version", VERSIONS) ?? "TLSv1.2";
  const maxVersion = choiceOf(all, "ssl_max_protocol_version", VERSIONS) ?? "TLSv1.3";
  if (minVersion > maxVersion)
    throw new Error(`ssl_max_protocol_version: ${maxVersion} is below the least version, ${minVersion}.`);
  return {
    tries: mode === "allow" ? [false, true] : mode === "prefer" ? [true, false] : [mode !== "disable"],
    verifies,
    rootFile,
    crlFile,
    crlDirectory: all.sslcrldir,
    client: certFile && sendsCert ? { certFile, keyFile, passphrase: all.sslpassword } : undefined,
    sendsName: (all.sslsni ?? "1").startsWith("1"),
    isDirect: all.sslnegotiation === "direct",
    minVersion,
    maxVersion,
  };
}

function modeOf(given: Parameters, all: Parameters, warn: Warn): Mode {
  // What libpq refuses, and node-postgres takes for the strictest mode, stays that.
  if (given.sslmode && !MODES.some((mode) => mode === given.sslmode)) {
    warn(
      `sslmode: ${JSON.stringify(given.sslmode)} is not one of ${MODES.join(", ")}. It is taken as verify-full.`,
    );
    return "verify-full";
  }
  const ofSsl = given.ssl && (MODE_OF_SSL.get(given.ssl) ?? "require");
  const ofRequireSsl = ({ requiressl }: Parameters): string | undefined =>
    requiressl?.startsWith("1") ? "require" : undefined;
  const sslmode = given.sslmode || ofSsl || ofRequireSsl(given) || all.sslmode || ofRequireSsl(all);
  const mode = choiceOf({ sslmode }, "sslmode", MODES);
  if (all.sslrootcert === "system") {
    if (!mode || mode === "verify-full") return "verify-full";
    throw new Error(`sslmode: ${mode} is too weak for sslrootcert=system. Use verify-full.`);
  }
  if (choiceOf(all, "sslnegotiation", ["postgres", "direct"]) !== "direct") return mode ?? "prefer";
  if (mode === "disable") throw new Error("sslnegotiation: direct needs TLS, and sslmode is disable.");
  return !mode || mode === "allow" || mode === "prefer" ? "verify-full" : mode;
}

function verificationOf(mode: Mode, hasRootFile: boolean): Tls["verifies"] {
  // Anyone can get a certificate from one of Node's authorities, so with those the name is always checked.
  if (mode === "verify-full" || (mode === "verify-ca" && !hasRootFile)) return "name";
  return hasRootFile && mode !== "no-verify" ? "authority" : "nothing";
}

/** Whether node-postgres would insist on TLS, and verify the certificate and its name. */
function wasVerified(given: Parameters, all: Parameters): boolean {
  if (given.uselibpqcompat === "true") return false;
  if (given.sslmode) return given.sslmode !== "disable" && given.sslmode !== "no-verify";
  if (given.sslrootcert || given.sslcert || given.sslkey) return true;
  if (given.ssl) return !MODE_OF_SSL.has(given.ssl);
  return given.sslnegotiation === "direct" || ["prefer", "require", "verify-ca"].includes(all.sslmode ?? "");
}
