import type { IncomingMessage } from "node:http";
import { plainToJson } from "@belfry/protocol";
import type { Route } from "./handlers.js";
import { type HttpReply, jsonReply, misdirected } from "./http-reply.js";
import type { Transcoder } from "./json-request.js";
import { readJsonRequest } from "./json-request.js";
import { inTurn } from "./large-answers.js";
import type { OpenCall } from "./open-call.js";

/** A page may post a form or plain text to any site without asking first. It may not post JSON. */
const JSON_TYPE = /^application\/json\s*(;\s*charset="?utf-?8"?\s*)?$/i;

/** Answers a unary RPC in the Connect convention. */
export async function answerJson(
  route: Route,
  request: IncomingMessage,
  call: OpenCall,
  transcode: Transcoder | undefined,
): Promise<HttpReply> {
  const { "content-type": contentType = "", "content-encoding": encoding = "identity" } = request.headers;
  if (route.kind !== "unary") return misdirected(404, `${route.path} is a stream. Call it on the gRPC port.`);
  if (request.method !== "POST") {
    return misdirected(405, `${route.path} does not take ${request.method}. Use POST.`, { allow: "POST" });
  }
  if (!JSON_TYPE.test(contentType)) {
    const message = `Content-Type: ${JSON.stringify(contentType)} is not accepted. Send application/json.`;
    return misdirected(415, message, { "accept-post": "application/json" });
  }
  if (encoding !== "identity") {
    const message = `Content-Encoding: ${JSON.stringify(encoding)} is not accepted. Send the body uncompressed.`;
    return misdirected(415, message, { "accept-encoding": "identity" });
  }

  const message = await readJsonRequest(request, route.method.input, call.signal, transcode);
  // The caller may have been told of a deadline or a shutdown while its body was still arriving.
  if (call.abortReason) throw call.abortReason;
  const response = await route.handler(message, call);
  return inTurn(message, () => jsonReply(plainToJson(route.method.output, response)));
}
