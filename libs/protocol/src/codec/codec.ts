import type { DescMessage, MessageShape } from "@bufbuild/protobuf";
import type { Init } from "../plain.js";
import { decoderOf } from "./decoder.js";
import { encoderOf } from "./encoder.js";
import { Reader } from "./reader.js";
import { Writer } from "./writer.js";

/** Turns one type of message into protobuf's binary form and back. */
export interface Codec<T> {
  encode(message: Init<T>): Buffer;
  decode(bytes: Uint8Array): T;
}

const writer = new Writer();

/**
 * Gives the same bytes and messages as protobuf-es's `toBinary` and `fromBinary`, from functions that
 * are compiled for each type of message. A timer passes through eight encodings on its way, and
 * the general ones took most of the server's time. It differs in three ways:
 *
 * - It encodes object literals, with no `create`.
 * - It drops unknown fields. In what is `stored`, they and unknown values of enums are a `LaterFormat` error.
 * - Invalid UTF-8 decodes to a lone surrogate, not an error, so that one bad item spares its batch.
 */
export function codec<Desc extends DescMessage>(schema: Desc, use?: "stored"): Codec<MessageShape<Desc>> {
  const [encoder, decoder] = [encoderOf(schema), decoderOf(schema)];
  return {
    encode(message) {
      writer.reset();
      encoder.run(writer, message);
      return writer.finish();
    },
    decode: (bytes) =>
      decoder.run(new Reader(bytes, use === "stored"), bytes.length, 0) as MessageShape<Desc>,
  };
}
