import { setImmediate as settle } from "node:timers/promises";
import { VirtualClock } from "@belfry/clock";
import { expect, test } from "vitest";
import { FanOutSession } from "./fan-out-session.js";
import { serveWorker } from "./serve-worker.js";

const EMPTY = { credits: [], heartbeats: [], sleeps: [], results: [] };
const NAMESPACE = { partitionCount: 2, partitions: [0, 1].map((index) => ({ tag: "tag", index })) };

/** A leg whose commits and whose finish end when the test says so. */
function scriptedLeg() {
  const leg = {
    commits: [],
    isClosed: false,
    async open(_, link) {
      leg.link = link;
      return {
        receive: () => new Promise((done) => leg.commits.push(done)),
        finish: () => new Promise((done) => Object.assign(leg, { finished: done })),
        close: () => Object.assign(leg, { isClosed: true }),
      };
    },
  };
  return leg;
}

/** A worker that has sent one result, on a stream over two legs, of which the first has just failed. */
async function streamWithFailedLeg() {
  const [legs, sent, clock] = [[scriptedLeg(), scriptedLeg()], [], new VirtualClock()];
  async function* requests() {
    yield { ...EMPTY, hello: { namespace: "", workerName: "", runningTokens: [] } };
    yield { ...EMPTY, results: [{ token: "tag-0-1#1", outcome: { case: "released", value: {} } }] };
    await new Promise(() => {});
  }
  const stream = { requests: requests(), write: (response) => sent.push(response) > 0, onDrain() {} };
  const open = async (hello, link) => new FanOutSession(NAMESPACE, hello, link, legs);
  const ended = serveWorker(stream, open, clock).catch((error) => error.message);
  await settle();
  legs[0].link.close(new Error("moved"));
  for (const done of legs[0].commits) done();
  await settle();
  legs[0].finished();
  return { other: legs[1], sent, clock, ended };
}

test("when a leg fails, the others' firings still arrive, and its results are not acknowledged", async () => {
  const { other, sent, ended } = await streamWithFailedLeg();
  await settle();
  expect(other.isClosed).toBe(false);
  other.link.send({ firings: [{ token: "tag-1-2#1", queue: "q" }] });
  other.finished();

  expect(await ended).toBe("moved");
  expect(sent.flatMap(({ firings = [] }) => firings)).toEqual([{ token: "tag-1-2#1", queue: "q" }]);
  expect(sent.filter(({ acknowledgedCount }) => acknowledgedCount)).toEqual([]);
});

test("a leg that does not finish holds the stream for half a second", async () => {
  const { other, clock, ended } = await streamWithFailedLeg();
  await clock.advance(500);
  expect(await ended).toBe("moved");
  await settle();
  expect(other.isClosed).toBe(true);
});
