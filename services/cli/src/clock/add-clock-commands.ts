import type { Command } from "commander";
import { clientCommand } from "../client-command.js";
import { examples } from "../examples.js";
import { dateOrderOption, timeoutOption, zoneOption } from "../shared-options.js";

export function addClockCommands(program: Command): Command {
  const clock = program
    .command("clock")
    .description("read a namespace's clock, and move a virtual one")
    .addHelpText("after", examples("belfry clock advance 14d --namespace trial-test"));
  const actions = (): Promise<typeof import("./clock-actions.js")> => import("./clock-actions.js");

  clientCommand(clock, "get", async () => (await actions()).getClock)
    .description("show the time")
    .addHelpText("after", examples("belfry clock get --namespace trial-test"));
  clientCommand(clock, "advance [amount...]", async () => (await import("./advance-clock.js")).advanceClock)
    .description("step through each deadline, by a duration or by months and years, and wait for the workers")
    .option("--to <time>", "or to this time")
    .option("--next", "or to the next deadline")
    .option("--until-idle", "or until no deadline is left")
    .addOption(zoneOption("the IANA zone of --to, and of the calendar; with it, days are calendar days"))
    .addOption(dateOrderOption())
    .option("--ignore-running", "do not wait for running attempts")
    .option("--max-steps <count>", "fail after this many steps (default: 100000, or 1000 until idle)")
    .option("--timeout <duration>", "fail after this much real time (default: 30s)")
    .addHelpText(
      "after",
      examples(
        "belfry clock advance 1h 30m -n trial-test",
        "belfry clock advance 1 month --tz Europe/Oslo -n trial-test",
        "belfry clock advance --next -n trial-test",
      ),
    );
  clientCommand(clock, "set <time>", async () => (await actions()).setClock)
    .description("jump to a time, as after downtime; it may lie in the past")
    .addOption(zoneOption())
    .addOption(dateOrderOption())
    .addHelpText("after", examples(`belfry clock set "2030-06-01 09:00" --tz Europe/Oslo -n trial-test`));
  clientCommand(clock, "run [scale]", async () => (await actions()).runClock)
    .description("let time flow: 1 (the default) is real time, 3600 an hour a second, 0 frozen")
    .addHelpText("after", examples("belfry clock run 3600 -n trial-test"));
  clientCommand(clock, "wait", async () => (await actions()).waitForTimers)
    .description("wait until timers are pending, before an advance")
    .option("--count <count>", "at least this many (default: 1)")
    .option("--timer <id>", "or this one")
    .addOption(timeoutOption())
    .addHelpText("after", examples("belfry clock wait --timer trial:7 --timeout 10s -n trial-test"));
  return clock;
}
