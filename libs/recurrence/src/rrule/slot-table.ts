import { BoundedCache } from "../bounded-cache.js";
import { owe } from "../budget.js";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../calendar.js";
import type { RuleParts } from "./rule-parts.js";

const MAX_CACHED_BYTES = 16 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 1024;

/**
 * The hours, minutes or seconds of a day ("slots") in which a rule may fire, grouped by their
 * remainder after INTERVAL. A day's occurrences are just one group, so a day costs one lookup,
 * even when a secondly rule has nothing in it.
 */
export class SlotTable {
  static readonly #tables = new BoundedCache<string, SlotTable>(
    MAX_CACHED_BYTES,
    (_, table) => table.#slots.byteLength + table.#groupStarts.byteLength + ENTRY_OVERHEAD_BYTES,
  );

  /** A table can be large, so its users hold this getter and leave its life to the cache. */
  static lazy(parts: RuleParts, slotMs: number): () => SlotTable {
    const hours = slotMs <= HOUR_MS ? parts.byHour : undefined;
    const minutes = slotMs <= MINUTE_MS ? parts.byMinute : undefined;
    const seconds = slotMs <= SECOND_MS ? parts.bySecond : undefined;
    const allows = (timeMs: number): boolean =>
      hours?.includes(Math.floor(timeMs / HOUR_MS)) !== false &&
      minutes?.includes(Math.floor(timeMs / MINUTE_MS) % 60) !== false &&
      seconds?.includes((timeMs / SECOND_MS) % 60) !== false;
    const key = `${slotMs} ${parts.interval} ${hours} ${minutes} ${seconds}`;
    return () => SlotTable.#tables.get(key, () => new SlotTable(slotMs, parts.interval, allows));
  }

  readonly #slots: Int32Array;
  readonly #groupStarts: Int32Array;

  private constructor(slotMs: number, interval: number, allows: (timeMs: number) => boolean) {
    const slotsPerDay = DAY_MS / slotMs;
    const groups = Math.min(interval, slotsPerDay);
    const slots: number[] = [];
    owe(5 * slotsPerDay);
    this.#groupStarts = new Int32Array(groups + 1);
    for (let remainder = 0; remainder < groups; remainder++) {
      for (let slot = remainder; slot < slotsPerDay; slot += interval) {
        if (allows(slot * slotMs)) slots.push(slot);
      }
      this.#groupStarts[remainder + 1] = slots.length;
    }
    this.#slots = Int32Array.from(slots);
  }

  /** The allowed ones among `firstSlot` and every INTERVALth after it; undefined if there are none. */
  slotsFrom(firstSlot: number): Int32Array | undefined {
    const start = this.#groupStarts[firstSlot];
    const end = this.#groupStarts[firstSlot + 1];
    return end === undefined || start === end ? undefined : this.#slots.subarray(start, end);
  }
}
