import { type Command, Option } from "commander";
import { clientCommand } from "../client-command.js";
import { examples } from "../examples.js";
import { limitOption, requestIdOption, timeoutOption } from "../shared-options.js";

export function addQueueCommands(program: Command): Command {
  const queue = program
    .command("queue")
    .description("inspect and control queues and their dead letters")
    .addHelpText("after", examples("belfry queue list"));
  const actions = (): Promise<typeof import("./queue-actions.js")> => import("./queue-actions.js");

  clientCommand(queue, "list", async () => (await actions()).listQueues)
    .description("list queues with their backlogs")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry queue list"));
  clientCommand(queue, "get <queue>", async () => (await actions()).getQueue)
    .description("show a queue's controls and counts")
    .addHelpText("after", examples("belfry queue get mail"));
  clientCommand(queue, "configure <queue>", async () => (await import("./configure-queue.js")).configureQueue)
    .description("change a queue's controls; what is not given stays")
    .option("--concurrency <count>", "the most attempts at a time over all workers, or none")
    .option("--rate <count/period>", "how fast attempts may start, such as 10/s or 500/15m, or none")
    .option("--burst <count>", "how many may start at once within that rate (default: 1 a partition)")
    .option("--breaker-failures <count>", "open the circuit breaker after this many in a row (default: 5)")
    .option("--breaker-timeout <duration>", "let a probe through after this long (default: 30s)")
    .option("--breaker-successes <count>", "close it after this many good probes (default: 1)")
    .option("--reset-breaker", "close it now")
    .addOption(
      new Option("--remove-breaker", "take it away").conflicts([
        "breakerFailures",
        "breakerTimeout",
        "breakerSuccesses",
        "resetBreaker",
      ]),
    )
    .addHelpText(
      "after",
      examples(
        "belfry queue configure mail --rate 10/s --burst 20 --breaker-failures 5",
        "belfry queue configure mail --concurrency none",
      ),
    );
  clientCommand(queue, "pause <queue>", async () => (await actions()).pauseQueue)
    .description("stop attempts from starting; running ones go on")
    .addHelpText("after", examples("belfry queue pause mail"));
  clientCommand(queue, "resume <queue>", async () => (await actions()).resumeQueue)
    .description("let attempts start again")
    .addHelpText("after", examples("belfry queue resume mail"));
  clientCommand(queue, "wait <queue>", async () => (await actions()).waitQueue)
    .description("wait until nothing on a queue is due or running")
    .addOption(timeoutOption())
    .addHelpText("after", examples("belfry queue wait mail --timeout 10m"));
  clientCommand(queue, "delete <queue>", async () => (await actions()).deleteQueue)
    .description("delete a queue and its controls, unless it has timers, firings, dead letters or workers")
    .option("--dry-run", "say whether it could be deleted, and change nothing")
    .addOption(requestIdOption())
    .addHelpText("after", examples("belfry queue delete mail --dry-run"));

  addDeadLetterCommands(queue);
  return queue;
}

function addDeadLetterCommands(queue: Command): void {
  const deadLetters = queue
    .command("dead-letters")
    .description("list, redrive and delete firings that ran out of attempts")
    .addHelpText("after", examples("belfry queue dead-letters list mail"));
  const actions = (): Promise<typeof import("./dead-letter-actions.js")> =>
    import("./dead-letter-actions.js");

  clientCommand(deadLetters, "list [queue]", async () => (await actions()).listDeadLetters)
    .description("list dead letters, oldest first")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry queue dead-letters list mail"));
  clientCommand(deadLetters, "redrive [firing-ids...]", async () => (await actions()).redriveDeadLetters)
    .description("deliver dead letters again, with a fresh set of attempts")
    .option("-q, --queue <name>", "all of this queue's")
    .addOption(requestIdOption())
    .addHelpText("after", examples("belfry queue dead-letters redrive --queue mail"));
  clientCommand(deadLetters, "delete [firing-ids...]", async () => (await actions()).deleteDeadLetters)
    .description("delete dead letters for good")
    .option("-q, --queue <name>", "all of this queue's")
    .addOption(requestIdOption())
    .addHelpText("after", examples("belfry queue dead-letters delete --queue mail"));
}
