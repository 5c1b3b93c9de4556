import type { TestProject } from "vitest/node";
import { startDisposablePostgres } from "../support/database.js";
import { buildRelease1 } from "./release-1.js";

declare module "vitest" {
  export interface ProvidedContext {
    /** The directory in which release 1 is built. */
    release1: string;
  }
}

export default async function setUp(project: TestProject): Promise<() => Promise<void>> {
  project.provide("release1", await buildRelease1());
  // Always its own, since the tests make databases and roles.
  const postgres = await startDisposablePostgres();
  project.provide("databaseUrl", postgres.url);
  return postgres.stop;
}
