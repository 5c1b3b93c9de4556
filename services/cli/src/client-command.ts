import { type Command, Option } from "commander";
import { nameFlags } from "./name-flags.js";
import type { ClientOptions, Session } from "./session.js";

const DEFAULT_ADDRESS = "127.0.0.1:7420";

/** What a client command does. After the session come its arguments, and then its options. */
export type ClientAction<Args extends unknown[]> = (session: Session, ...args: Args) => Promise<void>;

/**
 * Adds a command that talks to a server, with the flags that all of them share. `load` imports
 * the action when the command runs.
 */
export function clientCommand<Args extends unknown[]>(
  parent: Command,
  nameAndArguments: string,
  load: () => Promise<ClientAction<Args>>,
): Command {
  const command = parent.command(nameAndArguments);
  for (const option of clientOptions()) command.addOption(option.helpGroup("Server and output:"));
  return command.action(async (...args: Args) => {
    const [{ withSession }, action] = await Promise.all([import("./session.js"), load()]);
    try {
      await withSession(command.opts<ClientOptions>(), (session) => action(session, ...args));
    } catch (error) {
      const flags = command.options.map((option) => option.long);
      if (error instanceof Error && error.name === "BelfryError")
        error.message = nameFlags(error.message, flags);
      throw error;
    }
  });
}

function clientOptions(): Option[] {
  return [
    new Option("--address <host:port>", "the server's gRPC address")
      .env("BELFRY_ADDRESS")
      .default(DEFAULT_ADDRESS),
    new Option("-n, --namespace <name>", "the namespace").env("BELFRY_NAMESPACE").default("default"),
    new Option("--json", "print protobuf JSON, one object a line"),
  ];
}
