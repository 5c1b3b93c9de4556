import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Environment, isKeyword, type Parameters } from "./parameters.js";

/** Where Debian's libpq looks. Other builds have other places, which PGSYSCONFDIR can name. */
const SYSTEM_DIRECTORY = "/etc/postgresql-common";

/** A service's parameters, from the user's file or else the system's. */
export function readService(name: string, environment: Environment, home: string): Parameters {
  const files = [
    environment.PGSERVICEFILE || join(home, ".pg_service.conf"),
    join(environment.PGSYSCONFDIR || SYSTEM_DIRECTORY, "pg_service.conf"),
  ];
  for (const file of files.filter((each) => existsSync(each))) {
    const parameters = sectionOf(file, name);
    if (parameters) return parameters;
  }
  throw new Error(`service: there is no [${name}] in ${files.join(" or ")}.`);
}

function sectionOf(file: string, name: string): Parameters | undefined {
  let parameters: Parameters | undefined;
  for (const [index, untrimmed] of readFileSync(file, "utf8").split("\n").entries()) {
    const line = untrimmed.trim();
    if (line.startsWith("[")) {
      if (parameters) break;
      if (line.startsWith(`[${name}]`)) parameters = {};
    } else if (parameters && line !== "" && !line.startsWith("#")) {
      const [, keyword = "", value] = /^(\w+)=(.*)$/.exec(line) ?? [];
      if (!isKeyword(keyword) || keyword === "service")
        throw new Error(`service: line ${index + 1} of ${file} is not a parameter, as in host=db.`);
      parameters[keyword] ??= value;
    }
  }
  return parameters;
}
