import { MAX_PAYLOAD_BYTES } from "@belfry/protocol";
import {
  randomCondition,
  randomValue,
} from "../../libs/engine/src/pipelines/expressions/expressions.fixture.js";
import type { Random } from "../support/random.js";

const ZONES = Intl.supportedValuesOf("timeZone");
const DAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Legal requests, in protobuf JSON, that lean towards the documented limits. */
export class Requests {
  constructor(private readonly random: Random) {}

  /** From 1 to a limit: often the limit itself, and otherwise as likely in any order of magnitude. */
  upTo(limit: number): number {
    return this.random.chance(0.3) ? limit : Math.ceil(limit ** this.random.next());
  }

  id(prefix: string): string {
    return this.random.chance(0.2) ? prefix + "é".repeat((255 - prefix.length) >> 1) : prefix;
  }

  labels() {
    return Object.fromEntries(times(this.upTo(33) - 1, (index) => [this.id(`k${index}.`), this.id("v")]));
  }

  condition(): string {
    return randomCondition((limit) => this.random.below(limit));
  }

  /** JSON that conditions can work on, with a list of `itemCount` at `items`. */
  value(maxBytes = MAX_PAYLOAD_BYTES, itemCount = 0): Buffer {
    for (let size = this.upTo(maxBytes); ; size = Math.floor(size / 2)) {
      const value = randomValue((limit) => this.random.below(limit), size);
      const bytes = Buffer.from(JSON.stringify({ ...value, items: times(itemCount, Number) }));
      if (bytes.length <= maxBytes || size === 0) return bytes;
    }
  }

  schedule() {
    const { random } = this;
    const rule = random.pick([
      () => ({ cron: this.#cron() }),
      () => ({ rrule: this.#rrule() }),
      () => ({ rrule: this.#rrule() }),
      () => ({ interval: `${this.upTo(1e6) / 1000}s` }),
    ])();
    const catchUp = random.pick(["CATCH_UP_LATEST", "CATCH_UP_LATEST", "CATCH_UP_SKIP", "CATCH_UP_ALL"]);
    return {
      ...rule,
      timeZone: random.pick(ZONES),
      catchUp,
      maxCount: 3,
      excludedTimes: times(this.upTo(1001) - 1, (index) =>
        new Date(Date.UTC(2030, 0, 1 + index)).toISOString(),
      ),
    };
  }

  filter() {
    const { random } = this;
    return {
      ...(random.chance(0.5) && { labels: this.labels() }),
      ...(random.chance(0.5) && { idPrefix: this.id("t") }),
      ...(random.chance(0.3) && { queue: this.id("q0") }),
      states: times(random.below(9), () => 1 + random.below(8)),
    };
  }

  /** A tree of up to `nodeCount` nodes, of which up to `runCount` run when its value has `itemCount` items. */
  tree(nodeCount: number, runCount: number, itemCount: number, depth = 1) {
    const { random } = this;
    if (nodeCount < 3 || runCount < 3 || depth >= 31) return this.#leaf();
    const one = (repeats = 1) => ({
      ...this.tree(nodeCount - 1, (runCount - 1) / repeats, itemCount, depth + 1),
      name: "n",
    });
    const many = () => {
      const count = this.upTo(Math.floor(Math.min(nodeCount, runCount)) - 1);
      return times(count, (index) => ({
        ...this.tree((nodeCount - 1) / count, (runCount - 1) / count, itemCount, depth + 1),
        name: `n${index}`,
      }));
    };
    const kinds = [
      ...["sequence", "sequence", "concurrent", "race", "fallback", "scaffold"].map((kind) => () => ({
        [kind]: { nodes: many() },
      })),
      () => ({ concurrent: { nodes: many(), collect: true } }),
      () => ({ workerPool: { nodes: many(), size: this.upTo(1000) } }),
      () => ({ contest: { nodes: many().slice(0, 8), condition: this.condition() } }),
      () => ({ filter: { condition: this.condition(), node: one() } }),
      () => ({ timeout: { duration: `${this.upTo(100)}s`, node: one() } }),
      () => ({ handle: { node: one(), handler: { ...this.#leaf(), name: "handler" } } }),
      () => ({ circuitBreaker: { node: one() } }),
      () => {
        const maxAttempts = this.upTo(Math.min(10_000, Math.floor(runCount / 2)));
        return { retry: { maxAttempts, initialDelay: "0s", node: one(maxAttempts) } };
      },
      ...(itemCount < runCount
        ? times(2, () => () => ({
            forEach: { items: "items", maxParallel: this.upTo(10_001) - 1, node: one(itemCount) },
          }))
        : []),
    ];
    return random.pick(kinds)();
  }

  #leaf() {
    const step = {
      queue: "q0",
      mode: this.random.pick(["STEP_MODE_EFFECT", "STEP_MODE_EFFECT", "STEP_MODE_APPLY"]),
    };
    return this.random.pick([
      { step },
      { step },
      { step: { ...step, compensation: { queue: "q0" } } },
      { sleep: { duration: "1s" } },
      { sequence: {} },
    ]);
  }

  #some(from: number, to: number, name = String): string {
    const all = times(to - from + 1, (index) => from + index).filter((number) => number !== 0 || from === 0);
    const share = this.upTo(all.length) / all.length;
    return (
      all
        .filter(() => this.random.chance(share))
        .map((each) => name(each))
        .join(",") || name(to)
    );
  }

  #cron(): string {
    const field = (from, to, ...odd) => this.random.pick(["*", this.#some(from, to), ...odd]);
    return [
      field(0, 59),
      field(0, 59),
      field(0, 23),
      field(1, 31, "L-30", "31W"),
      field(1, 12, "2"),
      field(0, 6, "5#5"),
    ].join(" ");
  }

  #rrule(): string {
    const { random } = this;
    const frequency = random.pick(["SECONDLY", "MINUTELY", "HOURLY", "DAILY", "WEEKLY", "MONTHLY", "YEARLY"]);
    const maybe = (part, make, isAllowed = true) =>
      isAllowed && random.chance(0.3) ? [`${part}=${make()}`] : [];
    const weeks = maybe("BYWEEKNO", () => this.#some(-53, 53), frequency === "YEARLY");
    const isNumbered = /MONTHLY|YEARLY/.test(frequency) && weeks.length === 0 && random.chance(0.5);
    const parts = [
      `FREQ=${frequency}`,
      ...maybe("INTERVAL", () => this.upTo(2 ** 31 - 1)),
      ...maybe("COUNT", () => this.upTo(2 ** 31 - 1)),
      ...weeks,
      ...maybe("BYSECOND", () => this.#some(0, 59)),
      ...maybe("BYMINUTE", () => this.#some(0, 59)),
      ...maybe("BYHOUR", () => this.#some(0, 23)),
      ...maybe("BYMONTH", () => this.#some(1, 12)),
      ...maybe("BYSETPOS", () => this.#some(-366, 366)),
      ...maybe("BYMONTHDAY", () => this.#some(-31, 31), frequency !== "WEEKLY"),
      ...maybe("BYYEARDAY", () => this.#some(-366, 366), !/DAILY|WEEKLY|MONTHLY/.test(frequency)),
      ...maybe("BYDAY", () =>
        isNumbered
          ? this.#some(-53, 53, (nth) => `${nth}${random.pick(DAYS)}`)
          : this.#some(0, 6, (day) => DAYS[day]),
      ),
    ];
    const date = (year) => `${`${year}`.padStart(4, "0")}0${1 + random.below(9)}1${random.below(9)}T023000`;
    const dates = (name) =>
      times(this.upTo(200) - 1, () => `${name};TZID=${random.pick(ZONES)}:${date(1 + random.below(9998))}`);
    const lines = [
      `DTSTART:${date(2031 - this.upTo(2030))}`,
      `RRULE:${parts.join(";")}`,
      ...(random.chance(0.3) ? [...dates("RDATE"), ...dates("EXDATE")] : []),
    ];
    return lines.join("\n");
  }
}
