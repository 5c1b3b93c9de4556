/** A quoted value, which is the user's own text, or else a field's name. */
const QUOTED_OR_FIELD = /"(?:[^"\\]|\\.)*"|\b(?:[a-z_]+\.)*([a-z]+(?:_[a-z]+)+)\b/g;

/** Rewrites a server's message, which names the API's fields, for a command that has flags for them. */
export function nameFlags(message: string, flags: readonly (string | undefined)[]): string {
  return message.replace(QUOTED_OR_FIELD, (whole, field: string | undefined) => {
    const flag = field && `--${field.replaceAll("_", "-")}`;
    return flag && flags.includes(flag) ? flag : whole;
  });
}
