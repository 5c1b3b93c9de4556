import { allServices, codec } from "@belfry/protocol";
import { type DescMessage, fromJsonString, type Message } from "@bufbuild/protobuf";
import { getTextEncoding } from "@bufbuild/protobuf/wire";

/** Drops a leading byte order mark, which Windows tools like to add. */
const utf8 = new TextDecoder("utf-8", { fatal: true });

export interface JsonTask {
  readonly kind: "json";
  /** That of some RPC's request. */
  readonly typeName: string;
  readonly body: Uint8Array;
}

export type Transcoded =
  { readonly bytes: Uint8Array } | { readonly message: Message } | { readonly problem: string };

/** An empty body is an empty message. */
export function parseJsonBody(
  schema: DescMessage,
  body: Uint8Array,
  onText?: (text: string) => void,
): Message {
  return keepingLoneSurrogates(() => fromJsonString(schema, utf8.decode(body) || "{}"), onText);
}

/** For the side thread. The binary form is the quickest to read, but has no way to hold a lone surrogate. */
export function transcodeJson({ typeName, body }: JsonTask): Transcoded {
  const schema = allServices
    .flatMap(({ methods }) => methods)
    .find(({ input }) => input.typeName === typeName)?.input;
  if (!schema) throw new Error(`invariant broken: no RPC takes a ${typeName}`);
  try {
    let isWellFormed = true;
    const message = parseJsonBody(schema, body, (text) => {
      isWellFormed &&= !/\p{Cs}/u.test(text);
    });
    return isWellFormed ? { bytes: new Uint8Array(codec(schema).encode(message)) } : { message };
  } catch (error) {
    return { problem: (error as Error).message.slice(0, 1000) };
  }
}

/**
 * protobuf-es fails a whole message for one ill-formed string, and has no option to do otherwise. As on the gRPC
 * port, the handler must get it, so that it can refuse that item alone. `parse` is synchronous, so nothing else
 * runs while the check is off.
 */
function keepingLoneSurrogates<T>(parse: () => T, onText?: (text: string) => void): T {
  const encoding = getTextEncoding();
  const { checkUtf8 } = encoding;
  encoding.checkUtf8 = (text) => {
    onText?.(text);
    return true;
  };
  try {
    return parse();
  } finally {
    encoding.checkUtf8 = checkUtf8;
  }
}
