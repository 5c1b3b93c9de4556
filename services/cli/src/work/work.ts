import type { BelfryError } from "@belfry/client";
import { formatDuration } from "@belfry/clock";
import { NamespaceService } from "@belfry/protocol";
import { writeNote } from "../output/write-out.js";
import type { Session } from "../session.js";
import { parseCount } from "../typed/parse-number.js";
import { parseSpan } from "../typed/parse-span.js";
import { checkExecutable } from "./check-executable.js";
import { commandHandler, printingHandler } from "./handlers.js";
import { killCommands } from "./run-command.js";

const COMMAND_CONCURRENCY = 1;
const PRINTING_CONCURRENCY = 100;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export async function work(
  session: Session,
  queue: string,
  [file, ...args]: readonly string[],
  flags: { readonly concurrency?: string; readonly grace: string },
): Promise<void> {
  const { belfry, rpc, namespace } = session;
  const hasCommand = file !== undefined;
  const usualConcurrency = hasCommand ? COMMAND_CONCURRENCY : PRINTING_CONCURRENCY;
  const concurrency =
    flags.concurrency === undefined ? usualConcurrency : parseCount(flags.concurrency, "--concurrency", 1);
  const graceMs = parseSpan(flags.grace, "--grace");
  if (hasCommand) checkExecutable(file);
  // A worker would wait for a server for ever, and a wrong address should be an error. A token may be for work alone.
  await rpc(NamespaceService)
    .getNamespace({ namespace })
    .catch((error: BelfryError) => error.reason === "ROLE_MISSING" || Promise.reject(error));

  const handler = hasCommand ? commandHandler(session, file, args) : printingHandler(session);
  const worker = belfry.work(queue, handler, { concurrency, grace: graceMs });
  const stopSignal = nextStopSignal();
  await Promise.race([stopSignal, worker.ready.then(() => writeNote("ready")).then(() => stopSignal)]);

  const stopped = worker.stop();
  if (hasCommand)
    writeNote(`Stopping. Running commands have ${formatDuration(graceMs)}; a second signal ends them now.`);
  // Handed back first, so that the kill does not count as a failed attempt.
  void nextStopSignal().then(() => worker.stop({ grace: 0 }).finally(killCommands));
  await stopped;
}

function nextStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const name of STOP_SIGNALS) process.on(name, () => resolve());
  });
}
