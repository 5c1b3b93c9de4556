import { types } from "node:util";
import { MAX_PAYLOAD_BYTES } from "@belfry/protocol";
import { invalidArgument, show } from "./invalid-argument.js";

const NO_BYTES = new Uint8Array();
const PLAIN_DEPTH = 3;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Bytes go as they are, `undefined` as no bytes, and anything else as JSON. */
export function encodeValue(value: unknown, field: string, maxBytes = MAX_PAYLOAD_BYTES): Uint8Array {
  return encode(value, field, maxBytes, undefined);
}

/** As `encodeValue`, but it also refuses what JSON would silently lose, while the caller can still mend it. */
export function encodePayload(value: unknown, field = "payload"): Uint8Array {
  return encode(value, field, MAX_PAYLOAD_BYTES, isPlainData(value, PLAIN_DEPTH) ? undefined : refuseLoss);
}

/** Throws if the bytes are not JSON. */
export function decodeJson(bytes: Uint8Array): unknown {
  return bytes.length === 0 ? undefined : JSON.parse(utf8.decode(bytes));
}

/** For reading back what anyone may have stored: one odd payload must not break a listing. */
export function decodeJsonOrBytes(bytes: Uint8Array): unknown {
  try {
    return decodeJson(bytes);
  } catch {
    return bytes;
  }
}

type Replacer = ((key: string, value: unknown) => unknown) | undefined;

function encode(value: unknown, field: string, maxBytes: number, replacer: Replacer): Uint8Array {
  if (value === undefined) return NO_BYTES;
  // A copy of bytes, because they are sent later, perhaps twice, and the caller may reuse its buffer.
  const bytes = types.isUint8Array(value) ? Buffer.from(value) : Buffer.from(toJson(value, field, replacer));
  if (bytes.length <= maxBytes) return bytes;
  throw invalidArgument(
    field,
    `has ${bytes.length} bytes, and the limit is ${maxBytes}. Store it elsewhere and pass a reference.`,
  );
}

function toJson(value: unknown, field: string, replacer: Replacer): string {
  try {
    const json: string | undefined = JSON.stringify(value, replacer);
    if (json === undefined) throw new TypeError(`it is a ${typeof value}`);
    return json;
  } catch (cause) {
    const why = cause instanceof Error ? cause.message.split("\n", 1)[0] : show(cause);
    throw invalidArgument(
      field,
      `cannot be written as JSON (${why}). Pass plain data, or a Uint8Array.`,
      cause,
    );
  }
}

/** Spares the usual payload the replacer, which triples the time that JSON takes. */
function isPlainData(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value !== "object" || value === null)
    return typeof value !== "function" && typeof value !== "bigint";
  if (depth === 0 || (value.constructor !== Object && !Array.isArray(value))) return false;
  if (Array.isArray(value)) return value.every((item) => isPlainData(item, depth - 1));
  for (const key in value) if (!isPlainData((value as Record<string, unknown>)[key], depth - 1)) return false;
  return true;
}

const LOSSY = /^\[object (Map|Set|Promise|RegExp|Error|ArrayBuffer|DataView)\]$/;

function refuseLoss(key: string, value: unknown): unknown {
  let lost: string | undefined;
  if (typeof value === "number" && !Number.isFinite(value)) lost = String(value);
  else if (typeof value === "object" && value !== null && value.constructor !== Object) {
    const kind = LOSSY.exec(Object.prototype.toString.call(value))?.[1];
    lost = kind && `its ${kind}`;
  }
  if (lost) throw new TypeError(`${lost}${key && ` at ${show(key)}`} would be lost`);
  return value;
}
