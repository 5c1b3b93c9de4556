import { type Grant, migrate, ROLES, type Role, Tokens } from "@belfry/store";
import { Table } from "../output/table.js";
import { writeNote, writeOut } from "../output/write-out.js";
import { ValueError } from "../typed/value-error.js";
import { type DirectFlags, withDatabase } from "./with-database.js";

export interface GrantFlags extends DirectFlags {
  readonly namespaces: string;
  readonly roles: string;
}

const TOKEN_NAME = /^[\w.@:-]{1,63}$/;
const NAMESPACE_PATTERN = /^(?=.)[\w.-]{0,63}\*?$/;

export async function createToken(name: string, flags: GrantFlags): Promise<void> {
  const grant = readGrant(name, flags);
  const token = await withDatabase(flags, async (database) => {
    // The first token is wanted before the first server starts.
    await migrate(database);
    return new Tokens(database).create(grant);
  });
  if (!token) throw new Error(`there is already a token named "${name}". Revoke it, or choose another name.`);
  await writeOut(`${flags.json ? JSON.stringify({ ...grant, token }) : token}\n`);
  if (!flags.json) writeNote("Only its hash is stored, so it cannot be shown again.");
}

export async function listTokens(flags: DirectFlags): Promise<void> {
  const tokens = await withDatabase(flags, (database) => new Tokens(database).list(), { isReadOnly: true });
  if (flags.json) return writeOut(tokens.map((token) => `${JSON.stringify(token)}\n`).join(""));
  const table = new Table<(typeof tokens)[number]>({
    NAME: ({ name }) => name,
    NAMESPACES: ({ namespaces }) => namespaces.join(","),
    ROLES: ({ roles }) => roles.join(","),
    CREATED: ({ createTime }) => createTime.toISOString(),
  });
  await writeOut(tokens.length > 0 ? table.lines(tokens) : "There are no tokens.\n");
}

export async function revokeToken(name: string, flags: DirectFlags): Promise<void> {
  if (!(await withDatabase(flags, (database) => new Tokens(database).revoke(name)))) {
    throw new Error(`there is no token named ${JSON.stringify(name)}. "belfry token list" shows the names.`);
  }
  await writeOut(`Revoked ${name}.\n`);
}

function readGrant(name: string, flags: GrantFlags): Grant {
  if (!TOKEN_NAME.test(name))
    throw new ValueError("name", name, "must be up to 63 letters, digits and any of _ . @ : -");
  const namespaces = itemsOf(flags.namespaces);
  const badPattern = namespaces.find((pattern) => !NAMESPACE_PATTERN.test(pattern));
  if (badPattern !== undefined)
    throw new ValueError(
      "--namespaces",
      badPattern,
      "is neither a namespace's name nor the start of one followed by *.",
    );
  const roles = itemsOf(flags.roles.toLowerCase()) as Role[];
  const badRole = roles.find((role) => !ROLES.includes(role));
  if (badRole !== undefined) throw new ValueError("--roles", badRole, `is not one of ${ROLES.join(", ")}.`);
  return { name, namespaces, roles };
}

function itemsOf(list: string): string[] {
  return [...new Set(list.split(",").map((item) => item.trim()))];
}
