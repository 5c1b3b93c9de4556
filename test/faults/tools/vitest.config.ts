import { defineConfig } from "vitest/config";
import faults from "../vitest.config.js";

// Apart from `npm run test:faults`, because these need psql, openssl and pgbouncer.
export default defineConfig({
  test: { ...faults.test, include: ["test/faults/tools/*.test.ts"], globalSetup: [] },
});
