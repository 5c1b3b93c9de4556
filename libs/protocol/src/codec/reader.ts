import { isUtf8 } from "node:buffer";
import { LaterFormat } from "../later-format.js";
import { WIRE } from "./compiler.js";

/** Small byte strings are copied into shared slabs of this size, since an ArrayBuffer is slow to make. */
const SLAB_BYTES = 8192;
const MAX_COMPARED_CHARS = 64;
/** Up to this length a loop beats making a view to copy from. */
const MAX_LOOPED_BYTES = 32;
/** Both lie above the largest legal request: 1,000 timers with 1,000 excluded times each, and 100,000 tokens. */
const MAX_OBJECTS = 1_100_000;
const MAX_ITEMS = 200_000;
const NO_BYTES = new Uint8Array(0);

let slab = new ArrayBuffer(SLAB_BYTES);
let slabUsed = 0;

/** Reads protobuf's wire format. Reading past the end gives zeros, which `expectAt` then refuses. */
export class Reader {
  position = 0;
  readonly noBytes = NO_BYTES;
  readonly #buffer: Buffer;
  #objectsLeft: number;

  constructor(
    bytes: Uint8Array,
    readonly isStored = false,
  ) {
    this.#objectsLeft = isStored ? Number.POSITIVE_INFINITY : MAX_OBJECTS;
    this.#buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  expectAt(end: number): void {
    if (this.position !== end) throw new RangeError("the message ends in the middle of a field");
  }

  /** Before a message or a map's entry is made. Two bytes of input can make one, and take a hundred times that. */
  countObject(): void {
    if (--this.#objectsLeft < 0) throw new RangeError(`the message holds more than ${MAX_OBJECTS} others`);
  }

  /** Before an item is added to a list of this length. */
  countItem(length: number, field: string): void {
    if (length >= MAX_ITEMS && !this.isStored)
      throw new RangeError(`${field} has more than ${MAX_ITEMS} items`);
  }

  /** An enum's value. */
  oneOf(known: ReadonlySet<number>, name: string): number {
    const value = this.int32();
    if (this.isStored && !known.has(value)) throw new LaterFormat(`an enum ${name} has the value ${value}`);
    return value;
  }

  /** Reads a length, and gives the position at which what follows it ends. */
  delimit(): number {
    const length = this.uint32();
    if (length > this.#buffer.length - this.position)
      throw new RangeError("a field is longer than the message");
    return this.position + length;
  }

  int32(): number {
    let byte = this.#buffer[this.position++] as number;
    let value = byte & 0x7f;
    for (let shift = 7; byte >= 0x80; shift += 7) {
      if (shift > 63) throw new RangeError("a varint is longer than 10 bytes");
      byte = this.#buffer[this.position++] as number;
      if (shift < 32) value |= (byte & 0x7f) << shift;
    }
    return value;
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  bool(): boolean {
    return this.int32() !== 0;
  }

  uint64(): bigint {
    const start = this.position;
    this.int32();
    if (this.position - start <= 7) {
      let value = 0;
      for (let at = this.position - 1; at >= start; at--)
        value = value * 128 + ((this.#buffer[at] as number) & 0x7f);
      return BigInt(value);
    }
    let value = 0n;
    for (let at = this.position - 1; at >= start; at--)
      value = (value << 7n) | BigInt((this.#buffer[at] as number) & 0x7f);
    return BigInt.asUintN(64, value);
  }

  int64(): bigint {
    return BigInt.asIntN(64, this.uint64());
  }

  double(): number {
    this.position += 8;
    return this.#buffer.readDoubleLE(this.position - 8);
  }

  /** A field often has the value that it had last time, such as a queue's name, and then shares that string. */
  string(recent = ""): string {
    const end = this.delimit();
    const start = this.position;
    this.position = end;
    if (end - start === recent.length && recent.length <= MAX_COMPARED_CHARS && this.#spells(recent, start))
      return recent;
    const text = this.#buffer.toString(undefined, start, end);
    const isValid = !text.includes("\ufffd") || isUtf8(this.#buffer.subarray(start, end));
    return isValid ? text : text.replaceAll("\ufffd", "\udcfd");
  }

  /** A copy, so that a small payload does not keep a large request in memory. */
  bytes(): Uint8Array {
    const end = this.delimit();
    const length = end - this.position;
    const copy = allocate(length);
    const buffer = this.#buffer;
    const start = this.position;
    if (length > MAX_LOOPED_BYTES) copy.set(new Uint8Array(buffer.buffer, buffer.byteOffset + start, length));
    else for (let index = 0; index < length; index++) copy[index] = buffer[start + index] as number;
    this.position = end;
    return copy;
  }

  skip(tag: number, messageName: string): void {
    const wire = tag & 7;
    if (tag < 8) throw new RangeError("a field has the number 0");
    if (wire === WIRE.varint) this.int32();
    else if (wire === WIRE.delimited) this.position = this.delimit();
    else if (wire === WIRE.fixed64) this.position += 8;
    else if (wire === WIRE.fixed32) this.position += 4;
    else throw new RangeError(`a field has the wire type ${wire}`);
    if (this.isStored) throw new LaterFormat(`a ${messageName} has a field numbered ${tag >>> 3}`);
  }

  /** From the end, where ids differ. */
  #spells(text: string, start: number): boolean {
    for (let index = text.length - 1; index >= 0; index--) {
      const code = text.charCodeAt(index);
      if (code >= 0x80 || code !== this.#buffer[start + index]) return false;
    }
    return true;
  }
}

function allocate(length: number): Uint8Array {
  if (length === 0) return NO_BYTES;
  if (length > SLAB_BYTES / 4) return new Uint8Array(length);
  if (slabUsed + length > SLAB_BYTES) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}
