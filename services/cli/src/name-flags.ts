/** A quoted value, which is the user's own text, or else the path of a field. */
const QUOTED_OR_FIELD = /"(?:[^"\\]|\\.)*"|\b(?=[a-z.]*_)(?:[a-z_]+\.)*([a-z_]+)\b/g;
const FLAG_OF_FIELD = new Map([["concurrency_limit", "--concurrency"]]);

/** Rewrites a server's message, which names the API's fields, for a command that has flags for them. */
export function nameFlags(message: string, flags: readonly (string | undefined)[]): string {
  return message.replace(QUOTED_OR_FIELD, (whole, field: string | undefined) => {
    const flag = field && (FLAG_OF_FIELD.get(field) ?? `--${field.replaceAll("_", "-")}`);
    return flag && flags.includes(flag) ? flag : whole;
  });
}
