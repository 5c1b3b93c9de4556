import { Command } from "commander";
import { addClockCommands } from "./clock/add-clock-commands.js";
import { examples } from "./examples.js";
import { addLogCommands } from "./log/add-log-commands.js";
import { addNamespaceCommands } from "./namespace/add-namespace-commands.js";
import { addExecutionCommands, addPipelineCommands } from "./pipeline/add-pipeline-commands.js";
import { addQueueCommands } from "./queue/add-queue-commands.js";
import { addServerCommands } from "./server/add-server-commands.js";
import { addSetAsideCommands } from "./set-aside/add-set-aside-commands.js";
import { addTimerCommands } from "./timer/add-timer-commands.js";
import { addWorkCommand } from "./work/add-work-command.js";

const VERSION = "0.1.0";

/**
 * The whole command tree. The files that declare commands import nothing heavy: each action loads
 * what it needs with `import()`, so that `--help` and client commands start quickly.
 */
export function createProgram(): Command {
  const program = new Command("belfry")
    .description("Durable timers and workflows on Postgres, with a clock that tests can move")
    .version(VERSION)
    .addHelpText(
      "after",
      examples("belfry timer schedule --queue reminders --in 5s --payload hello", "belfry work reminders"),
    )
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error: /, "belfry: ")) });
  addServerCommands(program, addLogCommands(program));
  addWorkCommand(program);
  addTimerCommands(program);
  addQueueCommands(program);
  addPipelineCommands(program);
  addExecutionCommands(program);
  addClockCommands(program);
  addNamespaceCommands(program);
  addSetAsideCommands(program);
  return program;
}
