import { isKeyword, type Parameters, VARIABLES, type Warn } from "./parameters.js";

/** Any scheme will do, as it does for node-postgres. */
export const URI_SCHEME = /^[a-z][a-z0-9+.-]*:\/\//i;
/** As in libpq a password may hold ? and #, and as in node-postgres it may hold @. */
const CREDENTIALS = /^([^/@]*(?:@[^/?]*)?)@/;
const START_OF_QUERY = new RegExp(`\\?(${Object.keys(VARIABLES).join("|")})=`);
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[]*))(?::(.*))?$/s;

/** Reads `postgres://USER:PASSWORD@HOST:PORT,HOST:PORT/DATABASE?NAME=VALUE`, which the URL class cannot. */
export function parseUri(uri: string, warn: Warn): Parameters {
  let rest = uri.replace(URI_SCHEME, "");
  const [withAt, credentials = ""] = CREDENTIALS.exec(rest) ?? [];
  const hasCredentials = withAt !== undefined && !START_OF_QUERY.test(credentials);
  if (hasCredentials) rest = rest.slice(withAt.length);
  const [user, password] = splitAt(hasCredentials ? credentials : "", ":");
  const [location, query] = splitAt(rest, "?");
  const [authority, dbname] = splitAt(location, "/");

  const hosts = authority.split(",").map((each) => {
    const [whole, bracketed, name, port = ""] = HOST_AND_PORT.exec(each) ?? [];
    if (whole === undefined) throw new Error("host: an IPv6 address is written as [::1] or [::1]:5432.");
    return { host: bracketed ?? name, port };
  });
  const parts = {
    user,
    password,
    dbname,
    host: hosts.map(({ host }) => host).join(),
    port: hosts.map(({ port }) => port).join(),
  };
  const given = Object.entries(parts).flatMap(([name, value]) => (value ? [[name, decode(value)]] : []));
  return { ...Object.fromEntries(given), ...parseQuery(query, warn) };
}

export function parseQuery(query: string, warn: Warn): Parameters {
  const parameters: Parameters = {};
  for (const pair of query.split("&").filter(Boolean)) {
    const [encodedName, value] = splitAt(pair, "=");
    const name = decode(encodedName);
    if (!isKeyword(name) && name !== "ssl" && name !== "uselibpqcompat") {
      // What is not plainly a name may be the rest of a password.
      const isName = /^[\w.-]+=/.test(pair) && !parameters.password && !parameters.sslpassword;
      warn(`${isName ? name : "a parameter"} in the database URL is unknown, and has no effect.`);
    } else if (name === "options" && /^-c\+|\+-[c-]/.test(value)) {
      // Made by a form encoder. Postgres would refuse it with its plus signs.
      parameters.options = decode(value.replaceAll("+", " "));
    } else if (value) {
      if (value.includes("+"))
        warn(`${name} in the database URL has a +, which is not a space. That is %20.`);
      parameters[name] = decode(value);
    }
  }
  return parameters;
}

function splitAt(text: string, mark: string): [string, string] {
  const index = text.indexOf(mark);
  return index < 0 ? [text, ""] : [text.slice(0, index), text.slice(index + 1)];
}

/** libpq refuses a % that begins no escape. node-postgres keeps it, and then decodes only escapes of two digits. */
function decode(text: string): string {
  if (text.includes("%00")) throw new Error("the database URL may not have %00 in it.");
  try {
    return decodeURIComponent(text);
  } catch {
    return text.replace(/%[0-7]\d/g, decodeURIComponent);
  }
}
