import { copyPipeline, required, runningFiring, settingsOf } from "@belfry/engine";
import { MAX_PIPELINE_BYTES, type ReplicaService } from "@belfry/protocol";
import { notOwner } from "../routing/not-owner.js";
import type { PartitionHandlers } from "../routing/route.js";
import { checkBatch } from "./read/invalid.js";

export const REPLICA_HANDLERS: PartitionHandlers<typeof ReplicaService> = {
  async syncPartition({ partition }) {
    const [{ horizon }] = await Promise.all([partition.read(settingsOf), partition.flush()]);
    return { horizon };
  },

  async closePartition({ partition }) {
    partition.abandon(notOwner());
    return {};
  },

  async copyPipeline({ partition }, { pipeline }) {
    await partition.decide(
      (state) => copyPipeline(state, required(pipeline, "a pipeline")),
      [],
      MAX_PIPELINE_BYTES,
    );
    return {};
  },

  async findAttempts({ partition }, { tokens }) {
    return {
      queues: await partition.read((state) =>
        tokens.map((token) => runningFiring(state, token)?.work?.queue ?? ""),
      ),
    };
  },

  async waitForWork({ partition }, { queue, moreQueues }, call) {
    checkBatch("more_queues", moreQueues);
    return { queues: await partition.untilWork([queue, ...moreQueues], call.signal) };
  },
};
