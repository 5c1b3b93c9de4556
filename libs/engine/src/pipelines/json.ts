import { NodeFailed } from "./node-failed.js";

const DECODER = new TextDecoder("utf-8", { fatal: true });
const ENCODER = new TextEncoder();

/** A value's text, if it is JSON. No bytes are `null`. Joins splice such texts, so no digit is lost. */
export function jsonOrUndefined(value: Uint8Array): string | undefined {
  if (value.length === 0) return "null";
  try {
    const text = DECODER.decode(value);
    JSON.parse(text);
    return text.trim();
  } catch {
    return undefined;
  }
}

export function jsonOf(value: Uint8Array, what: string): string {
  const text = jsonOrUndefined(value);
  if (text === undefined) throw new NodeFailed("INVALID_VALUE", `${what} is not JSON, which this node needs`);
  return text;
}

export function bytesOf(json: string): Uint8Array {
  return ENCODER.encode(json);
}

export function objectOf(members: Iterable<readonly [string, string]>): string {
  return `{${Array.from(members, ([name, json]) => `${JSON.stringify(name)}:${json}`).join(",")}}`;
}

/** The texts of a list's items. Undefined if the JSON is no list. */
export function itemsOf(json: string): string[] | undefined {
  return json.startsWith("[") ? partsOf(json) : undefined;
}

/** The texts of an object's values by name. Undefined if the JSON is no object. */
export function membersOf(json: string): Map<string, string> | undefined {
  if (!json.startsWith("{")) return undefined;
  const parts = partsOf(json);
  const members = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2)
    members.set(JSON.parse(parts[at] as string), parts[at + 1] as string);
  return members;
}

/**
 * The text of the value that some names lead to, from object to object. Undefined if there is none. It reads the
 * JSON once, however deep that lies. Of members with one name the last counts, as it does for `JSON.parse`.
 */
export function memberAt(json: string, names: readonly string[]): string | undefined {
  if (names.length === 0) return json;
  let found: string | undefined;
  // How many objects and lists are open, and how many of the outermost were entered by the names.
  let [depth, matched, start, nameStart, nameEnd] = [0, 0, 0, 0, 0];
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') {
      for (nameStart = at++; json[at] !== '"'; at++) if (json[at] === "\\") at++;
      nameEnd = at + 1;
    } else if (char === "[" || char === "{") {
      depth++;
    } else if (char === ":") {
      if (depth !== matched + 1 || JSON.parse(json.slice(nameStart, nameEnd)) !== names[matched]) continue;
      [found, start] = [undefined, at + 1];
      matched++;
    } else if (char === "," || char === "]" || char === "}") {
      if (depth === matched && matched-- === names.length) found = json.slice(start, at).trim();
      if (char !== ",") depth--;
    }
  }
  return found;
}

/** Cuts valid JSON at its outermost commas and colons. */
function partsOf(json: string): string[] {
  const parts: string[] = [];
  let [depth, start, isInString] = [0, 1, false];
  for (let at = 1; at < json.length; at++) {
    const char = json[at];
    if (isInString) {
      if (char === "\\") at++;
      else if (char === '"') isInString = false;
    } else if (char === '"') {
      isInString = true;
    } else if (char === "[" || char === "{") {
      depth++;
    } else if (depth > 0) {
      if (char === "]" || char === "}") depth--;
    } else if (char === "," || char === ":" || at === json.length - 1) {
      parts.push(json.slice(start, at).trim());
      start = at + 1;
    }
  }
  return parts[0] === "" ? [] : parts;
}
