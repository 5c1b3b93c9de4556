import type { Socket } from "node:net";
import { steadyClock } from "@belfry/clock";
import type { Line } from "./dialer.js";
import { openSocket } from "./open-socket.js";

const CANCEL_REQUEST_CODE = 80_877_102;

/** Asks a server to end what a connection is running. Says whether it heard, which is all that it tells. */
export async function requestCancel({ client, route }: Line, limitMs: number): Promise<boolean> {
  const request = Buffer.alloc(16);
  for (const [index, value] of [16, CANCEL_REQUEST_CODE, client.processID, client.secretKey].entries())
    request.writeInt32BE(value, 4 * index);

  const sockets: Socket[] = [];
  let isLate = false;
  const deadline = steadyClock.after(limitMs, () => {
    isLate = true;
    sockets.at(-1)?.destroy();
  });
  try {
    const socket = await openSocket(route, (opened) => sockets.push(opened));
    // The server closes first: PgBouncer drops a request whose sender has gone.
    await new Promise((resolve) => socket.resume().once("close", resolve).write(request));
    return !isLate;
  } catch {
    return false;
  } finally {
    deadline.stop();
    for (const socket of sockets.toReversed()) socket.destroy();
  }
}
