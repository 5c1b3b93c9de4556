// A worker process that one payload kills. Every other takes as many milliseconds as it says.
import { Belfry } from "@belfry/client";

const belfry = new Belfry({ address: process.argv[2], logger: { warn() {}, error() {} } });
belfry.work("q", ({ payload }, ctx) =>
  payload === "deadly" ? process.kill(process.pid, "SIGKILL") : ctx.sleep(payload),
);
process.on("disconnect", () => process.exit());
