import { codec, decodeInPieces } from "@belfry/protocol";
import type { DescMessage, Message } from "@bufbuild/protobuf";
import { thread } from "../sharing/thread-share.js";

/** This much can be 100,000 small messages, which take some 20 ms to make. */
const PIECE_BYTES = 512 * 1024;
/** Whose a request is shows only once it is decoded, so the large ones take turns as one tenant. */
const TENANT = "large requests";

/** A small one is decoded at once. */
export function decodeRequest(schema: DescMessage, bytes: Uint8Array): Message | Promise<Message> {
  if (bytes.length <= PIECE_BYTES) return codec(schema).decode(bytes);
  return decodeInPieces(schema, bytes, PIECE_BYTES, thread.pacerOf(TENANT));
}
