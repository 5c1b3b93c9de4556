import { BelfryError, Code } from "@belfry/protocol";

/** For a stream that ended with no error of its own. Another may be opened at once. */
export function streamBroken(message = "The server ended the stream."): BelfryError {
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "STREAM_BROKEN", message });
}
