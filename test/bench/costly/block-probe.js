// Loaded into the server before its own code. It logs each long stretch of processor time that the main thread
// spends without a turn of the event loop. Linux only.
import { readFileSync } from "node:fs";

const cpuMs = () => Number.parseInt(readFileSync("/proc/thread-self/schedstat", "utf8"), 10) / 1e6;

let lastMs = cpuMs();
setInterval(() => {
  const nowMs = cpuMs();
  if (nowMs - lastMs > 20) console.error(JSON.stringify({ blockMs: nowMs - lastMs }));
  lastMs = nowMs;
}, 5).unref();
