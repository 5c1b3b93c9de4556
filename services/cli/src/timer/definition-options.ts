import { type Command, Option } from "commander";
import type { TextField } from "../definition/timer-fields.js";
import { dateOrderOption, repeatable, requestIdOption } from "../shared-options.js";

type Flags = Partial<Record<TextField, readonly [flags: string, description: string]>>;

// Commander names an option's value after its last flag, which is therefore the field's name.
const RULE: Flags = {
  fireTime: ["--at, --fire-time <time>", "once, at this time"],
  delay: ["--in, --delay <duration>", "once, after this long"],
  interval: ["--every, --interval <duration>", "at this interval"],
  cron: ["--cron <expression>", "by five fields, or six with seconds first"],
  rrule: ["--rrule <rule>", "by an RFC 5545 rule"],
  timeZone: ["--tz, --time-zone <zone>", "the IANA zone of the rule, and of times without an offset"],
  startTime: ["--start, --start-time <time>", "no occurrence before this"],
  endTime: ["--end, --end-time <time>", "no occurrence after this"],
  maxCount: ["--max-count <count>", "end after this many firings"],
};
const LATENESS: Flags = {
  jitter: ["--jitter <duration>", "delay each firing by up to this"],
  catchUp: ["--catch-up <policy>", "overdue occurrences: latest (default), all or skip"],
  catchUpWindow: ["--catch-up-window <duration>", "how late one may be and still fire"],
  overlap: ["--overlap <policy>", "while a firing is unfinished: wait (default), skip, allow or replace"],
};
const ATTEMPTS: Flags = {
  maxAttempts: ["--max-attempts <count>", "attempts in all (default: 10)"],
  retryDelay: ["--retry-delay <duration>", "the wait after the first failure (default: 1s)"],
  retryFactor: ["--retry-factor <number>", "each wait is this many times the last (default: 2)"],
  retryMaxDelay: ["--retry-max-delay <duration>", "the longest wait (default: 1h)"],
  retryJitter: ["--retry-jitter <share>", "shorten each wait by up to this share (default: 0.1)"],
  attemptTimeout: ["--attempt-timeout <duration>", "for each attempt (default: 5m)"],
  heartbeatTimeout: ["--heartbeat-timeout <duration>", "between an attempt's heartbeats"],
  totalTimeout: ["--total-timeout <duration>", "for all attempts together"],
};

/** The flags that say when a timer fires. */
export function addScheduleOptions(command: Command): Command {
  addGroup(command, "Schedule:", RULE);
  command.addOption(repeatable("--exclude <time>", "leave out the occurrence at this time"));
  return command.addOption(dateOrderOption());
}

/** The flags that `schedule` and `update` share. */
export function addDefinitionOptions(command: Command): Command {
  command
    .addOption(new Option("--payload <text>", "what the worker gets").conflicts("payloadFile"))
    .option("--payload-file <file>", "the same from a file, byte for byte; - is stdin")
    .addOption(repeatable("--label <key=value>", "a label to find it by"))
    .option("--reject-past", "refuse a time in the past, which would fire at once")
    .addOption(requestIdOption());
  addScheduleOptions(command);
  addGroup(command, "Schedule:", LATENESS);
  addGroup(command, "Retries and timeouts:", ATTEMPTS);
  return command;
}

export function flagOf(field: TextField): string {
  if (field === "excludedTimes") return "--exclude";
  return { ...RULE, ...LATENESS, ...ATTEMPTS }[field]?.[0].split(/[, ]/)[0] ?? `--${field}`;
}

function addGroup(command: Command, heading: string, group: Flags): void {
  command.optionsGroup(heading);
  for (const [flags, description] of Object.values(group)) command.option(flags, description);
}
