export type ElementType = "bigint" | "bytea" | "jsonb" | "text";
/** Undefined is null. */
export type ElementValue = number | string | Uint8Array | undefined;

const OIDS: Readonly<Record<ElementType, number>> = { bigint: 20, bytea: 17, jsonb: 3802, text: 25 };
const HEADER_BYTES = 20;
const LENGTH_BYTES = 4;
const BIGINT_BYTES = 8;
const JSONB_VERSION = "\u0001";

/**
 * A one-dimensional array parameter in Postgres's binary form, which pg sends as it is. Its own
 * encoding is text, in which both ends would quote and parse each element and bytes would double.
 */
export function binaryArray(type: ElementType, values: readonly ElementValue[]): Buffer {
  let capacity = HEADER_BYTES;
  // By index, because lists of so many kinds come here that for-of would allocate at each step.
  for (let index = 0; index < values.length; index++) capacity += LENGTH_BYTES + maxBytesOf(values[index]);
  const buffer = Buffer.allocUnsafe(capacity);
  const view = new DataView(buffer.buffer, buffer.byteOffset, capacity);

  const [dimensions, lowerBound] = [1, 1];
  const header = [dimensions, Number(values.includes(undefined)), OIDS[type], values.length, lowerBound];
  for (const [index, word] of header.entries()) view.setInt32(4 * index, word);
  let end = HEADER_BYTES;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    const start = end + LENGTH_BYTES;
    let length = 0;
    if (typeof value === "number") {
      if (!Number.isFinite(value)) throw new RangeError(`${value} is no bigint`);
      const high = Math.floor(value / 2 ** 32);
      view.setInt32(start, high);
      view.setUint32(start + 4, value - high * 2 ** 32);
      length = BIGINT_BYTES;
    } else if (typeof value === "string") {
      length = buffer.write(type === "jsonb" ? JSONB_VERSION + value : value, start);
    } else if (value) {
      buffer.set(value, start);
      length = value.length;
    }
    view.setInt32(end, value === undefined ? -1 : length);
    end = start + length;
  }
  return buffer.subarray(0, end);
}

export function textArray(texts: readonly string[]): Buffer {
  return binaryArray("text", texts);
}

/** A UTF-16 unit takes at most three bytes. */
function maxBytesOf(value: ElementValue): number {
  if (typeof value === "string") return JSONB_VERSION.length + 3 * value.length;
  return typeof value === "number" ? BIGINT_BYTES : (value?.length ?? 0);
}
