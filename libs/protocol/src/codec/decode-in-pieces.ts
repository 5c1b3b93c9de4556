import type { DescField, DescMessage, MessageShape } from "@bufbuild/protobuf";
import { decoderOf } from "./decoder.js";
import { Reader } from "./reader.js";

type Members = Record<string, unknown>;

/** Gives what `decode` would. It cuts a large message between its fields, and awaits `pause` after each piece. */
export async function decodeInPieces<Desc extends DescMessage>(
  schema: Desc,
  bytes: Uint8Array,
  pieceBytes: number,
  pause: () => Promise<void>,
): Promise<MessageShape<Desc>> {
  const [decoder, reader, scout] = [decoderOf(schema), new Reader(bytes), new Reader(bytes)];
  const whole = decoder.run(reader, 0, 0) as Members;
  while (reader.position < bytes.length) {
    const numbers = new Set<number>();
    for (const end = Math.min(bytes.length, reader.position + pieceBytes); scout.position < end; ) {
      const tag = scout.uint32();
      numbers.add(tag >>> 3);
      scout.skip(tag, schema.name);
    }
    const piece = decoder.run(reader, Math.min(bytes.length, scout.position), 0) as Members;
    for (const field of schema.fields) if (numbers.has(field.number)) merge(field, whole, piece, reader);
    await pause();
  }
  return whole as MessageShape<Desc>;
}

function merge(field: DescField, whole: Members, piece: Members, reader: Reader): void {
  const name = (field.oneof ?? field).localName;
  if (field.fieldKind === "list") {
    const items = (whole[name] as unknown[]).concat(piece[name]);
    reader.countItem(items.length - 1, field.name);
    whole[name] = items;
  } else {
    whole[name] =
      field.fieldKind === "map" ? { ...(whole[name] as Members), ...(piece[name] as Members) } : piece[name];
  }
}
