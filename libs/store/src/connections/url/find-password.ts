import { readFile, stat } from "node:fs/promises";

const ENTRY = /^((?:[^:\\]|\\.)*):((?:[^:\\]|\\.)*):((?:[^:\\]|\\.)*):((?:[^:\\]|\\.)*):((?:[^:\\]|\\.)*)/;
const GROUP_AND_OTHERS = 0o077;

/** Looks in a password file, as for `~/.pgpass`. The pgpass package takes its file only from the environment. */
export async function findPassword(
  file: string,
  wanted: readonly [host: string, port: string, database: string, user: string],
): Promise<string> {
  const missing = (why: string): Error =>
    new Error(`the server asks for a password. The database URL has none, and ${file} ${why}.`);
  const status = await stat(file).catch(() => undefined);
  if (!status?.isFile()) throw missing("is not there");
  if (process.platform !== "win32" && status.mode & GROUP_AND_OTHERS)
    throw missing("is passed over because others may read it. Give it the mode 0600");

  const unescaped = (field = ""): string => field.replace(/\\(.)/g, "$1");
  for (const line of (await readFile(file, "utf8")).split(/\r?\n/)) {
    const fields = line.startsWith("#") ? undefined : ENTRY.exec(line)?.slice(1);
    if (fields && wanted.every((value, index) => fields[index] === "*" || unescaped(fields[index]) === value))
      return unescaped(fields[4]);
  }
  throw missing("has no line for this server");
}
