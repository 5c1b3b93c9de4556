import { randomBytes } from "node:crypto";

const PREFIX = randomBytes(12).toString("base64url");
let count = 0;

/** Unique across processes, for the price of an increment. */
export function newRequestId(): string {
  return PREFIX + count++;
}
