import { choiceOf, type Keyword, type Parameters, type Warn } from "./parameters.js";

const ANY = /./;

/** The values that promise something which Belfry cannot do, and the way out. */
const REFUSED: readonly (readonly [Keyword, RegExp, string])[] = [
  ["gssencmode", /^require$/, "Belfry has no GSSAPI. Use sslmode=verify-full in its place"],
  ["sslcertmode", /^require$/, "Belfry cannot tell whether a server asked for its certificate. Use allow"],
  ["replication", /^(?!(0|off|false|no)$)./i, "Belfry needs an ordinary connection. Leave it out"],
  ["min_protocol_version", /^(?!3\.0$)./, "Belfry speaks version 3.0. Leave it out"],
  ["scram_client_key", ANY, "Belfry cannot log in with a SCRAM key. Give a password"],
  ["scram_server_key", ANY, "Belfry cannot log in with a SCRAM key. Give a password"],
];

/** The values that change nothing here, and that a connection is no less safe without. */
const WITHOUT_EFFECT: readonly (readonly [Keyword, RegExp])[] = [
  ["client_encoding", /^(?!(utf-?8|unicode|auto)$)./i],
  ["keepalives_interval", /[1-9]/],
  ["keepalives_count", /[1-9]/],
  ["tcp_user_timeout", /[1-9]/],
  ["sslcompression", /^1/],
  ["sslkeylogfile", ANY],
  ["krbsrvname", ANY],
  ["gsslib", ANY],
  ["gssdelegation", /^1/],
  ["oauth_issuer", ANY],
  ["oauth_client_id", ANY],
  ["oauth_client_secret", ANY],
  ["oauth_scope", ANY],
];

/** No parameter of libpq's is passed over in silence. */
export function vetParameters(parameters: Parameters, usesSocket: boolean, warn: Warn): void {
  const gssencmode = choiceOf(parameters, "gssencmode", ["disable", "prefer", "require"]);
  for (const [keyword, values, advice] of REFUSED) {
    if (values.test({ ...parameters, gssencmode }[keyword] ?? "")) throw new Error(`${keyword}: ${advice}.`);
  }
  if (parameters.requirepeer && usesSocket)
    throw new Error(
      "requirepeer: Belfry cannot tell who owns a socket. Guard its directory, and leave this out.",
    );
  for (const [keyword, values] of WITHOUT_EFFECT) {
    if (values.test(parameters[keyword] ?? "")) warn(`${keyword} has no effect on Belfry's connections.`);
  }
}
