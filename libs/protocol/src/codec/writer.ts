const FIRST_BYTES = 64 * 1024;
/** A buffer that has grown past this is let go after its message. */
const MAX_KEPT_BYTES = 8 * 1024 * 1024;
/** Up to this length a loop beats a call into the runtime, which Node 22 made four times quicker. */
const MAX_LOOPED_CHARS = Number.parseInt(process.versions.node, 10) >= 22 ? 8 : 32;
const MAX_VARINT_BYTES = 10;

/** Writes protobuf's wire format into one buffer, which is used again for each message. */
export class Writer {
  #buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  #view = new DataView(this.#buffer.buffer);
  #position = 0;

  reset(): void {
    this.#position = 0;
  }

  finish(): Buffer {
    const bytes = Buffer.allocUnsafe(this.#position);
    this.#buffer.copy(bytes, 0, 0, this.#position);
    this.#position = 0;
    if (this.#buffer.length > MAX_KEPT_BYTES) this.#resize(FIRST_BYTES);
    return bytes;
  }

  /** Begins something whose length comes first but is known last. One byte is left for it. */
  open(): number {
    this.#reserve(1);
    return ++this.#position;
  }

  close(start: number): void {
    const length = this.#position - start;
    if (length < 0x80) {
      this.#buffer[start - 1] = length;
      return;
    }
    const moreBytes = Math.floor((31 - Math.clz32(length)) / 7);
    this.#reserve(moreBytes);
    this.#buffer.copyWithin(start + moreBytes, start, this.#position);
    this.#position = this.#varintAt(start - 1, length) + length;
  }

  uint32(value: number): void {
    this.#reserve(MAX_VARINT_BYTES);
    this.#position = this.#varintAt(this.#position, value >>> 0);
  }

  int32(value: number): void {
    if (value >= 0) this.uint32(value);
    else this.int64(BigInt(value));
  }

  bool(value: boolean): void {
    this.uint32(value ? 1 : 0);
  }

  uint64(value: bigint): void {
    // Arithmetic on a bigint allocates at each step, and the seconds of a time need none.
    const small = Number(value);
    if (small >= 0 && small <= 0xffff_ffff) {
      this.uint32(small);
      return;
    }
    let rest = BigInt.asUintN(64, value);
    this.#reserve(MAX_VARINT_BYTES);
    for (; rest > 0xffff_ffffn; rest >>= 7n) this.#buffer[this.#position++] = Number(rest & 0x7fn) | 0x80;
    this.uint32(Number(rest));
  }

  int64(value: bigint): void {
    this.uint64(value);
  }

  double(value: number): void {
    this.#reserve(8);
    this.#view.setFloat64(this.#position, value, true);
    this.#position += 8;
  }

  bytes(value: Uint8Array): void {
    this.uint32(value.length);
    this.#reserve(value.length);
    this.#buffer.set(value, this.#position);
    this.#position += value.length;
  }

  string(value: string): void {
    const start = this.open();
    this.#reserve(3 * value.length);
    const isAscii = value.length <= MAX_LOOPED_CHARS && this.#writeAscii(value);
    this.#position += isAscii ? value.length : this.#buffer.write(value, start);
    this.close(start);
  }

  #writeAscii(text: string): boolean {
    const buffer = this.#buffer;
    const start = this.#position;
    let bits = 0;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      buffer[start + index] = code;
      bits |= code;
    }
    return bits < 0x80;
  }

  #varintAt(position: number, value: number): number {
    for (; value >= 0x80; value >>>= 7) this.#buffer[position++] = value | 0x80;
    this.#buffer[position] = value;
    return position + 1;
  }

  #reserve(bytes: number): void {
    if (this.#position + bytes > this.#buffer.length) this.#resize(2 * (this.#position + bytes));
  }

  #resize(bytes: number): void {
    const buffer = Buffer.allocUnsafeSlow(bytes);
    this.#buffer.copy(buffer, 0, 0, this.#position);
    this.#buffer = buffer;
    this.#view = new DataView(buffer.buffer);
  }
}
