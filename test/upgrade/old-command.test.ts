import { expect, test } from "vitest";
import { newInstallation } from "./installation.js";
import { NEW, OLD } from "./releases.js";

const SCRIPT = [
  "namespace create tour --virtual-clock --start 2030-03-08T00:00Z",
  "timer schedule trial --queue reminders --in 2d --payload hello",
  "timer schedule digest --queue mail --cron @daily --tz Europe/Oslo",
  "timer preview digest --count 3",
  "queue configure mail --rate 600/minute --concurrency 8",
  "pipeline put examples/order.yaml",
  "execution start order --id order:1 --input {}",
  "clock advance 3d",
  "timer list",
  "queue list",
  "execution get order:1",
  "timer cancel --queue mail",
  "timer pause nothing",
];

test("release 1's command prints the same against either server", async (context) => {
  const transcriptOn = async (release) => {
    const { address } = await (await newInstallation(context)).start(release);
    const lines = [];
    for (const line of SCRIPT) {
      const env = { BELFRY_ADDRESS: address, BELFRY_NAMESPACE: "tour" };
      lines.push({ line, ...(await OLD.run(line.split(" "), env)) });
    }
    return lines;
  };
  const [before, after] = await Promise.all([OLD, NEW].map(transcriptOn));
  expect(before.filter(({ code }) => code !== 0)).toMatchObject([{ line: "timer pause nothing", code: 1 }]);
  expect(after).toEqual(before);
});
