import type { IncomingMessage } from "node:http";
import { MAX_REQUEST_BYTES } from "@belfry/protocol";
import type { DescMessage, Message } from "@bufbuild/protobuf";
import { decodeRequest } from "./decode-request.js";
import type { JsonTask, Transcoded } from "./parse-json-body.js";
import { parseJsonBody } from "./parse-json-body.js";
import { cancelled, malformedRequest, requestTooLarge } from "./transport-errors.js";

/** Many clients read no answer until they have sent everything, so a body too large is discarded up to here. */
const MAX_DISCARDED_BYTES = 4 * MAX_REQUEST_BYTES;

/** JSON takes up to a fifth of a second a megabyte to read, so a larger body than this is read off the thread. */
const MAX_INLINE_BYTES = 128 * 1024;

export type Transcoder = (task: JsonTask, signal: AbortSignal) => Promise<Transcoded>;

/** Reads a body as protobuf JSON. An empty body is an empty message. */
export async function readJsonRequest(
  request: IncomingMessage,
  schema: DescMessage,
  signal: AbortSignal,
  transcode: Transcoder | undefined,
): Promise<Message> {
  const body = await readBody(request);
  const task = { kind: "json", typeName: schema.typeName, body } as const;
  const transcoded = body.length > MAX_INLINE_BYTES ? await transcode?.(task, signal) : undefined;
  try {
    if (!transcoded) return parseJsonBody(schema, body);
    if ("problem" in transcoded) throw new Error(transcoded.problem);
    return "bytes" in transcoded ? await decodeRequest(schema, transcoded.bytes) : transcoded.message;
  } catch (cause) {
    throw malformedRequest(`The body is not a valid ${schema.typeName} in JSON`, cause);
  }
}

function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let byteCount = 0;
    if (Number(request.headers["content-length"]) > MAX_DISCARDED_BYTES) throw requestTooLarge();
    request.on("data", (chunk: Buffer) => {
      byteCount += chunk.length;
      if (byteCount <= MAX_REQUEST_BYTES) chunks.push(chunk);
      else if (byteCount <= MAX_DISCARDED_BYTES) chunks.length = 0;
      else reject(requestTooLarge());
    });
    request.on("end", () =>
      byteCount > MAX_REQUEST_BYTES ? reject(requestTooLarge()) : resolve(Buffer.concat(chunks)),
    );
    request.on("error", () => reject(cancelled()));
  });
}
