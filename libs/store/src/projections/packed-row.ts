import { type Kind, SUBJECTS, type Subjects } from "@belfry/engine";
import type { ElementValue } from "../binary-array.js";
import { PROJECTIONS } from "./projections.js";

/** A subject as a checkpoint writes it. */
export class PackedRow {
  private constructor(
    readonly record: Uint8Array,
    /** In the order of its projection's columns. */
    readonly values: readonly ElementValue[],
  ) {}

  static of<K extends Kind>(kind: K, record: Subjects[K]): PackedRow {
    const { columns, encode } = PROJECTIONS[kind];
    const placement = SUBJECTS[kind].placementOf(record);
    return new PackedRow(
      encode(record),
      columns.map((column) => column.value(record, placement)),
    );
  }
}

export function unpackRecord<K extends Kind>(kind: K, record: Uint8Array): Subjects[K] {
  return PROJECTIONS[kind].decode(record);
}
