import type { Clock } from "@belfry/clock";
import {
  BelfryError,
  Code,
  type Hello,
  type Plain,
  STREAM_HEARTBEAT_MS,
  STREAM_SILENCE_MS,
  type SubscribeRequest,
  type SubscribeResponse,
} from "@belfry/protocol";
import { readSubscribeRequest } from "../rpc/read/read-subscribe-request.js";
import type { Duplex } from "../transport/handlers.js";
import type { WorkerLink } from "./subscriber.js";
import type { WorkerSession } from "./worker-session.js";

/** A stream is not read further while this many of its messages wait for a commit. */
const MAX_UNCOMMITTED_MESSAGES = 16;
/** How long a stream that is ending waits for the firings on their way to it. */
const MAX_FINISH_MS = 500;

export type Session = Pick<WorkerSession, "receive" | "drained" | "finish" | "close">;

/** Runs one `Subscribe` stream: its order of messages, its back-pressure, and liveness in both directions. */
export async function serveWorker(
  stream: Duplex<SubscribeRequest, SubscribeResponse>,
  open: (hello: Plain<Hello>, link: WorkerLink) => Promise<Session>,
  clock: Clock,
): Promise<void> {
  let session: Session | undefined;
  let isOver = false;
  // Counted in ticks, not by the time, so that a stall of this process is not blamed on the worker.
  let [silentTicks, congestedTicks] = [0, 0];
  let isCongested = false;
  let close!: (error: unknown) => void;
  const closed = new Promise<never>((_, reject) => {
    close = reject;
  });
  const send: WorkerLink["send"] = (response) => {
    isCongested = !stream.write(response);
    return !isCongested;
  };
  stream.onDrain(() => {
    [isCongested, congestedTicks] = [false, 0];
    session?.drained();
  });

  const pulse = clock.after(STREAM_HEARTBEAT_MS, () => {
    const maxTicks = STREAM_SILENCE_MS / STREAM_HEARTBEAT_MS;
    if (++silentTicks > maxTicks) close(givenUp("sent nothing. Send an empty message every 2 seconds"));
    if (isCongested && ++congestedTicks > maxTicks)
      close(givenUp("read nothing. Keep reading while handlers run"));
    if (!isCongested) send({});
    pulse.reset(STREAM_HEARTBEAT_MS);
  });

  async function read(): Promise<void> {
    const uncommitted: Promise<void>[] = [];
    for await (const request of stream.requests) {
      silentTicks = 0;
      const { hello, isEmpty } = readSubscribeRequest(request, session === undefined);
      if (hello) session = await open(hello, { send, close });
      if (isOver) return hello && session?.close();
      if (!session || isEmpty) continue;
      if (uncommitted.push(session.receive(request)) > MAX_UNCOMMITTED_MESSAGES) await uncommitted.shift();
    }
    await Promise.all(uncommitted);
  }

  try {
    await Promise.race([read(), closed]);
  } finally {
    isOver = true;
    pulse.stop();
    // A firing that was dropped here would be started, but unknown to the worker, and so wait out the grace.
    const limit = clock.timer(MAX_FINISH_MS, { unref: true });
    await Promise.race([session?.finish(), limit]);
    limit.stop();
    session?.close();
  }
}

function givenUp(problem: string): BelfryError {
  const message = `For ${STREAM_SILENCE_MS / 1000} seconds the worker has ${problem}.`;
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "WORKER_SILENT", message });
}
