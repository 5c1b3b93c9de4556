import { type Kind, type Placement, SUBJECTS, type Subjects } from "@belfry/engine";
import { type Codec, type Init, LaterFormat } from "@belfry/protocol";
import type { ElementType, ElementValue } from "../binary-array.js";
import { DamagedRecord } from "./damaged-record.js";

export interface Column<T> {
  readonly name: string;
  readonly type: ElementType;
  value(record: T, placement: Placement): ElementValue;
}

/** The table that holds one kind of subject: its whole record, and plain columns to find it by. */
export interface Projection<T> {
  readonly table: string;
  /** All but `partition_id`, `id` and `record`. */
  readonly columns: readonly Column<T>[];
  /** Whether it has `lane` and `queue` columns and their index, as a subject that waits for workers needs. */
  readonly hasLanes: boolean;
  /** Whether it has an index on `alarm_ms`. */
  readonly hasAlarms: boolean;
  encode(record: T): Uint8Array;
  decode(record: Uint8Array): T;
}

interface ProjectionOptions<T> {
  readonly table: string;
  readonly columns?: readonly Column<T>[];
  readonly hasAlarms?: boolean;
}

export function projection<K extends Kind, Message extends Subjects[K]>(
  kind: K,
  codec: Codec<Message>,
  { table, columns = [], hasAlarms = false }: ProjectionOptions<Subjects[K]>,
): Projection<Subjects[K]> {
  const subject = SUBJECTS[kind];
  const shared: Column<Subjects[K]>[] = [
    { name: "due_ms", type: "bigint", value: (_, placement) => placement.dueMs },
    { name: "sequence", type: "bigint", value: (_, placement) => placement.sequence },
    { name: "alarm_ms", type: "bigint", value: (_, placement) => placement.alarmMs },
    { name: "origin", type: "bigint", value: (record) => subject.originOf(record) },
    { name: "expiry", type: "bigint", value: (record) => finite(subject.expiryOf(record)) },
  ];
  const hasLanes = columns.some((column) => column.name === "lane");
  return {
    table,
    columns: [...columns, ...shared],
    hasLanes,
    hasAlarms,
    encode: (record) => codec.encode(record as Init<Message>),
    decode(record) {
      try {
        return codec.decode(record);
      } catch (error) {
        throw error instanceof LaterFormat ? error : new DamagedRecord(kind, error);
      }
    },
  };
}

/** The lower-case names of an enum's values, by number. */
export function namesOf(values: Readonly<Record<number, string>>): readonly string[] {
  const names: string[] = [];
  for (let value = 0; values[value] !== undefined; value++) names.push(`${values[value]}`.toLowerCase());
  return names;
}

function finite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
