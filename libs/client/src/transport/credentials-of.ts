import { readFileSync } from "node:fs";
import { type ChannelCredentials, credentials } from "@grpc/grpc-js";
import { checkOptions } from "../values/checks.js";
import { invalidArgument, show } from "../values/invalid-argument.js";

/** Certificates and keys are PEM text, not file names. */
export interface TlsOptions {
  /** Signs the server's certificate. The default is the file `BELFRY_TLS_CA`, then Node's own authorities. */
  readonly ca?: string | Uint8Array | undefined;
  /** For mutual TLS. The default is the file `BELFRY_TLS_CERT`. */
  readonly cert?: string | Uint8Array | undefined;
  /** The default is the file `BELFRY_TLS_KEY`. */
  readonly key?: string | Uint8Array | undefined;
}

const PARTS = ["ca", "key", "cert"] as const;

/** Files that variables name are read at each call, so that a new connection has the renewed ones. */
export function credentialsOf(tls: boolean | TlsOptions | undefined): ChannelCredentials {
  const isWanted = tls ?? (isSwitchedOn() || namesTlsFiles());
  if (!isWanted) return credentials.createInsecure();
  const given = isWanted === true ? {} : isWanted;
  checkOptions(given, PARTS, "tls");
  try {
    return credentials.createSsl(
      ...(PARTS.map((part) => pemOf(part, given[part])) as [Buffer?, Buffer?, Buffer?]),
    );
  } catch (error) {
    throw invalidArgument("tls", (error as Error).message);
  }
}

export function namesTlsFiles(): boolean {
  return PARTS.some(fileOf);
}

/** A misspelt "true" must not send a token in the clear. */
function isSwitchedOn(): boolean {
  const value = process.env.BELFRY_TLS ?? "";
  if (/^(1|true|yes|on)$/i.test(value)) return true;
  if (/^(0|false|no|off|)$/i.test(value)) return false;
  throw invalidArgument("BELFRY_TLS", `${show(value)} is neither true nor false.`);
}

function fileOf(part: keyof TlsOptions): string | undefined {
  return process.env[`BELFRY_TLS_${part.toUpperCase()}`];
}

function pemOf(part: keyof TlsOptions, given: string | Uint8Array | undefined): Buffer | undefined {
  const file = fileOf(part);
  const pem = given === undefined ? (file ? readFileSync(file) : undefined) : Buffer.from(given);
  if (pem && !pem.includes("-----BEGIN "))
    throw new Error(`${part} is not PEM text. Give the contents of a file that has a "-----BEGIN" line.`);
  return pem;
}
