import { type Command, Option } from "commander";
import { clientCommand } from "../client-command.js";
import { examples } from "../examples.js";
import { EXPORT_FORMATS, IMPORT_FORMATS } from "../import/file-formats.js";
import {
  choiceOption,
  dateOrderOption,
  limitOption,
  repeatable,
  requestIdOption,
  timeoutOption,
  zoneOption,
} from "../shared-options.js";
import { addDefinitionOptions, addScheduleOptions } from "./definition-options.js";

const CONFLICT_POLICIES = ["fail", "keep", "replace"];

export function addTimerCommands(program: Command): Command {
  const timer = program
    .command("timer")
    .description("schedule, inspect and change timers")
    .addHelpText("after", examples("belfry timer schedule trial:7 --queue reminders --in 14d"));
  addWriteCommands(timer);
  addReadCommands(timer);
  addFileCommands(timer);
  return timer;
}

function addWriteCommands(timer: Command): void {
  const schedule = clientCommand(
    timer,
    "schedule [id]",
    async () => (await import("./schedule-timer.js")).scheduleTimer,
  )
    .description("schedule a timer; without an id the server makes one")
    .option("-q, --queue <name>", "the queue that its firings go to")
    .addOption(new Option("--pipeline <name>", "or the pipeline that it starts").conflicts("queue"))
    .addOption(
      choiceOption("--on-conflict <policy>", "if the id is taken", CONFLICT_POLICIES).default("fail"),
    )
    .option("--execution-id <id>", "for its traces (default: new for each occurrence)")
    .option("--pipeline-id <id>", "for its traces (default: namespace/queue)");
  addDefinitionOptions(schedule).addHelpText(
    "after",
    examples(
      `belfry timer schedule trial:7 --queue reminders --in "14 days" --payload '{"user":7}'`,
      `belfry timer schedule --queue mail --at "2030-01-05 09:00" --tz Europe/Oslo`,
      `belfry timer schedule digest --queue mail --cron "0 9 * * MON" --tz America/New_York`,
    ),
  );

  const update = clientCommand(
    timer,
    "update <id>",
    async () => (await import("./update-timer.js")).updateTimer,
  )
    .description('change a live timer; what is not given stays, and "" clears a setting')
    .addOption(repeatable("--remove-label <key>", "a label to take off"));
  addDefinitionOptions(update).addHelpText(
    "after",
    examples("belfry timer update trial:7 --in 30d", `belfry timer update digest --tz Europe/Oslo --end ""`),
  );

  const cancel = clientCommand(
    timer,
    "cancel [ids...]",
    async () => (await import("./cancel-timers.js")).cancelTimers,
  )
    .description("cancel timers by id, or all that match a filter")
    .option("--all", "every live timer of the namespace")
    .addOption(requestIdOption());
  addFilterOptions(cancel).addHelpText(
    "after",
    examples("belfry timer cancel trial:7", "belfry timer cancel --queue mail --label customer=42"),
  );

  const control = (): Promise<typeof import("./control-timer.js")> => import("./control-timer.js");
  clientCommand(timer, "pause <id>", async () => (await control()).pauseTimer)
    .description("stop a timer's occurrences from firing")
    .addHelpText("after", examples("belfry timer pause digest"));
  clientCommand(timer, "resume <id>", async () => (await control()).resumeTimer)
    .description("let a paused timer fire again")
    .addHelpText("after", examples("belfry timer resume digest"));
  clientCommand(timer, "trigger <id>", async () => (await control()).triggerTimer)
    .description("fire a timer now, without disturbing its series")
    .addHelpText("after", examples("belfry timer trigger digest"));
  clientCommand(timer, "backfill <id>", async () => (await control()).backfillTimer)
    .description("fire a recurring timer's occurrences in a past range")
    .requiredOption("--start <time>", "the start of the range, inclusive")
    .option("--end <time>", "its end, inclusive (default: now)")
    .addOption(zoneOption())
    .addOption(dateOrderOption())
    .addHelpText(
      "after",
      examples("belfry timer backfill digest --start 2026-01-01 --end 2026-02-01 --tz UTC"),
    );
}

function addReadCommands(timer: Command): void {
  const inspect = (): Promise<typeof import("./inspect-timers.js")> => import("./inspect-timers.js");
  clientCommand(timer, "get <id>", async () => (await inspect()).getTimer)
    .description("show a timer")
    .addHelpText("after", examples("belfry timer get trial:7"));

  addFilterOptions(clientCommand(timer, "list", async () => (await inspect()).listTimers))
    .description("list timers in order of due time")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry timer list --queue reminders --state live --limit 20"));

  clientCommand(timer, "wait <id>", async () => (await inspect()).waitTimer)
    .description("wait until a timer has finished; fails if it failed or was cancelled")
    .addOption(timeoutOption())
    .addHelpText("after", examples("belfry timer wait trial:7 --timeout 5m"));

  clientCommand(timer, "history <id>", async () => (await inspect()).timerHistory)
    .description("list what has happened to a timer")
    .addHelpText("after", examples("belfry timer history trial:7"));

  const preview = clientCommand(
    timer,
    "preview [id]",
    async () => (await import("./preview-timer.js")).previewTimer,
  )
    .description("show the next times of a schedule, or of a stored timer, in its zone and in UTC")
    .option("--after <time>", "show the times after this (default: now)")
    .option("--count <count>", "how many", "10");
  addScheduleOptions(preview).addHelpText(
    "after",
    examples(
      `belfry timer preview --cron "30 2 * * *" --tz america/new_york --count 3`,
      "belfry timer preview digest",
    ),
  );
}

function addFileCommands(timer: Command): void {
  clientCommand(timer, "import <file>", async () => (await import("../import/import-timers.js")).importTimers)
    .description("schedule the timers in a CSV, JSON, JSON Lines, YAML or crontab file; - is stdin")
    .option("--dry-run", "check every row and change nothing")
    .option("-q, --queue <name>", "the queue for rows that name none")
    .addOption(new Option("--pipeline <name>", "or the pipeline for them").conflicts("queue"))
    .addOption(repeatable("--label <key=value>", "a label for every timer"))
    .addOption(
      choiceOption(
        "--on-conflict <policy>",
        "if an id is taken by another definition",
        CONFLICT_POLICIES,
      ).default("fail"),
    )
    .addOption(
      choiceOption("--past <policy>", "times in the past; by default those of the last 7 days fire", [
        "fire",
        "skip",
      ]),
    )
    .optionsGroup("Reading the file:")
    .addOption(choiceOption("--format <format>", "if neither name nor content tells", IMPORT_FORMATS))
    .addOption(zoneOption("the IANA zone for rows that name none"))
    .addOption(dateOrderOption())
    .option("--encoding <name>", "if not UTF-8, UTF-16 or Windows-1252")
    .addOption(repeatable("--column <name=field>", "read a column as a field, or with no field ignore it"))
    .addOption(choiceOption("--payload-encoding <encoding>", "how payload is written", ["text", "base64"]))
    .addHelpText(
      "after",
      examples(
        "belfry timer import renewals.csv --tz Europe/Oslo --date-order dmy --dry-run",
        "belfry timer import crontab.txt --queue shell --tz UTC",
      ),
    );

  const exportCommand = clientCommand(
    timer,
    "export [file]",
    async () => (await import("../export/export-timers.js")).exportTimers,
  )
    .description("write the live timers in a form that import reads; to stdout without a file")
    .addOption(
      choiceOption("--format <format>", "by default from the file's name, or else jsonl", EXPORT_FORMATS),
    );
  addFilterOptions(exportCommand).addHelpText(
    "after",
    examples("belfry timer export timers.csv", "belfry timer export --queue mail --format yaml"),
  );
}

function addFilterOptions(command: Command): Command {
  return command
    .option("-q, --queue <name>", "only timers on this queue")
    .addOption(repeatable("--state <state>", "only in this state, such as paused, failed, live or finished"))
    .option("--prefix <text>", "only with an id that begins with this")
    .addOption(repeatable("--label <key=value>", "only with this label"));
}
