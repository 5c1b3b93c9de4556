/** libpq's parameters, each with the variable that stands in for it. */
export const VARIABLES = {
  host: "PGHOST",
  hostaddr: "PGHOSTADDR",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  passfile: "PGPASSFILE",
  service: "PGSERVICE",
  require_auth: "PGREQUIREAUTH",
  channel_binding: "PGCHANNELBINDING",
  connect_timeout: "PGCONNECT_TIMEOUT",
  client_encoding: "PGCLIENTENCODING",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  fallback_application_name: undefined,
  keepalives: undefined,
  keepalives_idle: undefined,
  keepalives_interval: undefined,
  keepalives_count: undefined,
  tcp_user_timeout: undefined,
  replication: undefined,
  sslmode: "PGSSLMODE",
  requiressl: "PGREQUIRESSL",
  sslnegotiation: "PGSSLNEGOTIATION",
  sslcompression: "PGSSLCOMPRESSION",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslkeylogfile: undefined,
  sslpassword: undefined,
  sslcertmode: "PGSSLCERTMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcrl: "PGSSLCRL",
  sslcrldir: "PGSSLCRLDIR",
  sslsni: "PGSSLSNI",
  ssl_min_protocol_version: "PGSSLMINPROTOCOLVERSION",
  ssl_max_protocol_version: "PGSSLMAXPROTOCOLVERSION",
  min_protocol_version: "PGMINPROTOCOLVERSION",
  max_protocol_version: "PGMAXPROTOCOLVERSION",
  requirepeer: "PGREQUIREPEER",
  gssencmode: "PGGSSENCMODE",
  krbsrvname: "PGKRBSRVNAME",
  gsslib: "PGGSSLIB",
  gssdelegation: "PGGSSDELEGATION",
  scram_client_key: undefined,
  scram_server_key: undefined,
  oauth_issuer: undefined,
  oauth_client_id: undefined,
  oauth_client_secret: undefined,
  oauth_scope: undefined,
  target_session_attrs: "PGTARGETSESSIONATTRS",
  load_balance_hosts: "PGLOADBALANCEHOSTS",
} as const;

export type Keyword = keyof typeof VARIABLES;
/** `ssl` and `uselibpqcompat` are node-postgres's own. */
export type Parameters = Partial<Record<Keyword | "ssl" | "uselibpqcompat", string>>;
export type Environment = Readonly<Record<string, string | undefined>>;
export type Warn = (message: string) => void;

export function isKeyword(name: string): name is Keyword {
  return Object.hasOwn(VARIABLES, name);
}

/** The value of a parameter that takes one of a few. */
export function choiceOf<const Choice extends string>(
  parameters: Parameters,
  keyword: Keyword,
  choices: readonly Choice[],
): Choice | undefined {
  const value = parameters[keyword];
  const choice = choices.find((each) => each.toLowerCase() === value?.toLowerCase());
  if (choice || !value) return choice;
  throw new Error(`${keyword}: ${JSON.stringify(value)} is not one of ${choices.join(", ")}.`);
}

export function integerOf(parameters: Parameters, keyword: Keyword): number | undefined {
  const value = parameters[keyword];
  if (!value) return undefined;
  if (/^\s*[+-]?\d{1,10}\s*$/.test(value)) return Number(value);
  throw new Error(`${keyword}: ${JSON.stringify(value)} is not a whole number.`);
}
