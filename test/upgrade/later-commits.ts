import { fromBinary, toBinary } from "@bufbuild/protobuf";
import type { Installation } from "./installation.js";
import { OLD } from "./releases.js";

/** How many commits hold a field or an event that release 1's protos lack. */
export async function countLaterCommits(site: Installation): Promise<number> {
  const schema = OLD.protocol.LogBatchSchema;
  const sizeOf = (events: Buffer, readUnknownFields: boolean): number =>
    toBinary(schema, fromBinary(schema, events, { readUnknownFields })).length;
  const commits = await site.sql("select events from belfry.log");
  return commits.filter(({ events }) => sizeOf(events, true) !== sizeOf(events, false)).length;
}
