import { once } from "node:events";
import { createServer } from "node:net";
import { expect, test } from "vitest";
import { openDatabase } from "../../support/own-database.js";

const request = (code) => Buffer.from([0x52, 0, 0, 0, 8, 0, 0, 0, code]);
const READY = Buffer.from([0x5a, 0, 0, 0, 5, 0x49]);
const SASL = Buffer.concat([Buffer.from([0x52, 0, 0, 0, 23, 0, 0, 0, 10]), Buffer.from("SCRAM-SHA-256\0\0")]);

test.for([
  ["asks for GSSAPI", "", [request(7)], "the server asks for GSSAPI or SSPI"],
  [
    "asks for a plain password",
    "require_auth=scram-sha-256",
    [request(3)],
    "the server's method is password",
  ],
  ["asks for nothing", "require_auth=!none", [request(0), READY], "the server's method is none"],
  ["cannot bind the channel", "channel_binding=require", [request(3)], "channel_binding: it is required"],
  ["cuts SCRAM short", "", [SASL, request(0), READY], "did not prove that it knows the password"],
])(
  "a server that %s is refused, and is not sent the password",
  async ([, more, answers, message], context) => {
    let heard = "";
    let closed: Promise<unknown>;
    const server = createServer((socket) => {
      closed = new Promise((resolve) => socket.on("error", () => {}).on("close", resolve));
      socket.on("data", (bytes) => {
        if (heard === "") socket.write(Buffer.concat(answers));
        heard += bytes;
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    context.onTestFinished(() => void server.close());

    const url = `postgres://app:hunter2@127.0.0.1:${server.address().port}/app?sslmode=disable&${more}`;
    await expect(openDatabase(context, url).loop.query("select", [])).rejects.toThrow(message);
    await closed;
    expect(heard).not.toContain("hunter2");
  },
);
