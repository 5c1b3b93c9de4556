import { isKeyword, type Parameters } from "./parameters.js";

const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(?!')((?:[^\s\\]|\\.)*))/gsy;

/** Reads `host=db port=5432 password='a b'`. An error quotes no value, since that may be part of a password. */
export function parseKeywords(text: string): Parameters {
  const parameters: Parameters = {};
  let end = 0;
  for (const { 0: pair, 1: name = "", 2: quoted, 3: bare = "" } of text.matchAll(PAIR)) {
    if (!isKeyword(name))
      throw new Error(
        `the database URL has an unknown keyword at character ${end + pair.indexOf(name) + 1}.`,
      );
    parameters[name] = (quoted ?? bare).replace(/\\(.)/gs, "$1");
    end += pair.length;
  }
  if (text.slice(end).trim() === "") return parameters;
  throw new Error(
    "the database URL looks like neither postgres://USER:PASSWORD@HOST:PORT/DATABASE nor host=HOST dbname=DATABASE.",
  );
}
