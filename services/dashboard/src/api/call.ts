import { BelfryError, Code } from "@belfry/protocol";
import {
  create,
  type DescMessage,
  type DescMethodUnary,
  fromJson,
  type JsonValue,
  type MessageInitShape,
  type MessageShape,
  toJsonString,
} from "@bufbuild/protobuf";
import { needsSignIn, token } from "./credentials.js";

/** Longer than the 30 s that the server gives an advance of the clock, whose own error says more. */
const CALL_TIMEOUT_MS = 40_000;

/** One unary RPC, as JSON. Rejects with a `BelfryError`. */
export async function call<Input extends DescMessage, Output extends DescMessage>(
  method: DescMethodUnary<Input, Output>,
  request: MessageInitShape<Input>,
  signal?: AbortSignal,
): Promise<MessageShape<Output>> {
  // The path is relative, so that a proxy may serve Belfry under a prefix.
  const response = await fetch(`${method.parent.typeName}/${method.name}`, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      ...(token.value && { authorization: `Bearer ${token.value}` }),
    },
    body: toJsonString(method.input, create(method.input, request)),
    signal: AbortSignal.any([AbortSignal.timeout(CALL_TIMEOUT_MS), ...(signal ? [signal] : [])]),
  }).catch(() => {
    throw unavailable("The server is not answering.");
  });
  const body: JsonValue = await response.json().catch(() => null);
  if (response.ok && body) return fromJson(method.output, body, { ignoreUnknownFields: true });

  const error =
    readError(body) ?? unavailable(`The answer, with HTTP status ${response.status}, is not Belfry's.`);
  if (error.code === Code.UNAUTHENTICATED) needsSignIn.set(true);
  throw error;
}

function readError(body: JsonValue): BelfryError | undefined {
  const { code, message, details } = Object(body);
  if (typeof code !== "string" || typeof message !== "string") return undefined;
  const name = code.toUpperCase() as keyof typeof Code;
  const reason = [details]
    .flat()
    .map((detail) => detail?.debug?.reason)
    .find((each) => typeof each === "string");
  return new BelfryError({ code: Code[name] ?? Code.UNKNOWN, reason: reason ?? name, message });
}

function unavailable(message: string): BelfryError {
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "UNAVAILABLE", message });
}
