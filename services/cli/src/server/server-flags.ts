import { formatDuration, parseDuration } from "@belfry/clock";
import { type Command, InvalidArgumentError, Option } from "commander";

export interface DatabaseFlags {
  readonly databaseUrl: string;
  readonly schema: string;
}

export interface ServerFlags {
  readonly databaseConnections: number;
  readonly host: string;
  readonly port: number;
  readonly httpPort: number;
  readonly allowedHosts: readonly string[];
  readonly advertiseAddress?: string;
  readonly auth?: boolean;
  readonly allowUnauthenticated?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsCa?: string;
  readonly tlsClientAuth?: boolean;
  readonly tlsServerName?: string;
  readonly resolution: number;
  readonly retention: number;
  readonly shutdownTimeout: number;
  readonly logLevel: string;
  readonly logFormat: "json" | "text";
}

const DAY_MS = 86_400_000;
/** As in @belfry/store, which is too slow to load for every command. */
const MAX_CONNECTIONS = 16;

/** An option with its variable: `--http-port` is also BELFRY_HTTP_PORT. */
export function flag(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`BELFRY_${option.name().toUpperCase().replaceAll("-", "_")}`);
}

/** Commander takes any value of a switch's variable for true, even "false". */
function readSwitches(command: Command): void {
  for (const option of command.options) {
    const name = option.attributeName();
    if (!option.isBoolean() || !option.envVar || command.getOptionValueSource(name) !== "env") continue;
    const value = process.env[option.envVar] ?? "";
    if (!/^(1|true|yes|on|0|false|no|off|)$/i.test(value))
      command.error(`error: ${option.envVar} is ${JSON.stringify(value)}, and must be true or false`);
    command.setOptionValue(name, /^(1|true|yes|on)$/i.test(value));
  }
}

export function databaseUrlFlag(): Option {
  return flag("--database-url <url>", "Postgres, as postgres://USER:PASSWORD@HOST:PORT/DATABASE");
}

export function schemaFlag(): Option {
  return flag("--schema <name>", "the Postgres schema that holds Belfry's tables").default("belfry");
}

export function dataFlag(): Option {
  return flag("--data <dir>", "where the embedded Postgres keeps its data").default(".belfry");
}

/** The flags that `dev` and `serve` share. */
export function addServerFlags(command: Command, logFormat: ServerFlags["logFormat"]): Command {
  const options = [
    schemaFlag(),
    flag("--database-connections <n>", "the most connections to Postgres, from 2")
      .default(MAX_CONNECTIONS)
      .argParser(parseConnections),
    flag("--host <address>", "the address to listen on").default("127.0.0.1"),
    flag("--port <n>", "for gRPC; 0 picks a free one").default(7420).argParser(parsePort),
    flag("--http-port <n>", "for JSON, probes and metrics; 0 picks a free one")
      .default(7421)
      .argParser(parsePort),
    flag(
      "--allowed-hosts <names>",
      "more host names by which the HTTP port may be called, with commas between",
    )
      .default([], "none")
      .argParser((text) => text.split(",").flatMap((name) => name.trim() || [])),
    flag(
      "--advertise-address <host[:port]>",
      "how other replicas reach this one (default: --host, or this machine's name)",
    ),
    flag("--auth", "need a bearer token on every call"),
    flag("--allow-unauthenticated", "listen beyond loopback with neither --auth nor --tls-client-auth"),
    flag(
      "--tls-cert <file>",
      "serve TLS on both ports with this certificate, which is reloaded when it changes",
    ),
    flag("--tls-key <file>", "that certificate's private key"),
    flag("--tls-ca <file>", "the authority of other replicas' and of clients' certificates"),
    flag("--tls-client-auth", "need a client certificate from --tls-ca"),
    flag("--tls-server-name <name>", "the name in other replicas' certificates (default: their address)"),
    flag("--resolution <duration>", "due times are rounded up to a multiple of this")
      .default(1, "1ms")
      .argParser(durationFrom(1, DAY_MS)),
    flag("--retention <duration>", "how long finished timers and their events are kept")
      .default(7 * DAY_MS, "7d")
      .argParser(durationFrom(1000, 36_500 * DAY_MS)),
    flag("--shutdown-timeout <duration>", "the most that a graceful stop may take")
      .default(10_000, "10s")
      .argParser(durationFrom(0, DAY_MS)),
    flag("--log-level <level>", "the least that is logged")
      .choices(["debug", "info", "warn", "error"])
      .default("info"),
    flag("--log-format <format>", "the form of the log on stderr")
      .choices(["json", "text"])
      .default(logFormat),
  ];
  for (const option of options) command.addOption(option);
  return command.hook("preAction", readSwitches);
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

function parseConnections(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 2 && Number(text) <= MAX_CONNECTIONS) return Number(text);
  throw new InvalidArgumentError(`It must be a number from 2 to ${MAX_CONNECTIONS}.`);
}

export function durationFrom(leastMs: number, mostMs: number): (text: string) => number {
  return (text) => {
    try {
      const ms = parseDuration(text);
      if (ms >= leastMs && ms <= mostMs) return ms;
      throw new Error(`It must be from ${formatDuration(leastMs)} to ${formatDuration(mostMs)}.`);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message);
    }
  };
}
