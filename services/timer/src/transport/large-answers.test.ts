import { once } from "node:events";
import { connect } from "node:http2";
import { Code } from "@belfry/protocol";
import { expect, onTestFinished, test } from "vitest";
import { timerRpcs, toyServer } from "./toy-server.fixture.js";

const payload = new Uint8Array(1024 * 1024);

test("a connection that does not read its large answers gets no more, and others still do", async () => {
  const server = await toyServer({ getTimer: async () => ({ timer: { payload } }) });
  const connection = connect(`http://127.0.0.1:${server.port}`);
  onTestFinished(() => connection.destroy());
  const ask = async () => {
    const stream = connection.request({
      ":method": "POST",
      ":path": timerRpcs.getTimer.path,
      "content-type": "application/grpc",
      te: "trailers",
    });
    const [headers] = await once(stream.on("error", () => {}).end(Buffer.alloc(5)), "response");
    return { stream, refusal: headers["grpc-status"] };
  };

  const unread = [];
  while (unread.length < 128) unread.push(await ask());
  expect(unread.filter(({ refusal }) => refusal)).toEqual([]);
  expect((await ask()).refusal).toBe(`${Code.RESOURCE_EXHAUSTED}`);
  expect((await server.call(timerRpcs.getTimer, {})).timer?.payload.length).toBe(payload.length);

  for (const { stream } of unread.slice(0, 2)) await once(stream.resume(), "close");
  await expect.poll(async () => (await ask()).refusal).toBeUndefined();
}, 30_000);
