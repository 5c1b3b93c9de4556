import { Option } from "commander";
import { DATE_ORDERS } from "./typed/parse-date.js";

/** A flag that may be given several times, and gives a list. */
export function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description}; may be repeated`).argParser(
    (value: string, earlier: readonly string[] = []) => [...earlier, value],
  );
}

/** A flag that takes one of a few words, in any letter case. */
export function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  const option = new Option(flags, description).choices(choices);
  const check = option.parseArg;
  return option.argParser((value: string) => check?.(value.toLowerCase(), undefined));
}

export function zoneOption(description = "the IANA zone of a time without an offset"): Option {
  return new Option("--tz, --time-zone <zone>", description);
}

export function dateOrderOption(): Option {
  return choiceOption("--date-order <order>", "how to read a date like 03/04/2030", DATE_ORDERS);
}

export function limitOption(): Option {
  return new Option("--limit <count>", "show at most this many (default: all)");
}

export function timeoutOption(): Option {
  return new Option("--timeout <duration>", "fail after this much real time (default: never)");
}

export function requestIdOption(): Option {
  return new Option("--request-id <id>", "makes the command safe to repeat");
}
