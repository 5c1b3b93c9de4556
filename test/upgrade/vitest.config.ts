import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these build release 1 and need HAProxy.
export default defineConfig({
  test: {
    include: ["test/upgrade/*.test.ts"],
    globalSetup: "test/upgrade/global-setup.ts",
    silent: "passed-only",
    maxWorkers: 2,
    // These bound a hang, with room for a slow and busy machine. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000, interval: 50 } },
    // Node must load release 1 itself, so that its imports lead to its own dependencies.
    server: { deps: { external: [/\/dist\//] } },
    // Tests reach only loopback, and each of their many processes would parse these as it starts.
    env: { NODE_EXTRA_CA_CERTS: "" },
  },
});
