/** All that the SDK can read of a namespace, but for what depends on the moment of reading. */
export async function viewOf(belfry) {
  const { timers, queues, pipelines, executions, events } = belfry;
  const each = async (listing, read) => Promise.all((await listing.toArray()).map(read));
  return {
    timers: await each(timers.list({ includePayloads: true }), async (listed) => ({
      listed,
      got: await timers.get(listed.id),
      history: await timers.history(listed.id),
    })),
    queues: await each(queues.list(), (queue) => ({ ...queue, workerCount: 0, oldestDueAgeMs: 0 })),
    deadLetters: await queues.deadLetters.list().toArray(),
    pipelines: await each(pipelines.list(), ({ name, version }) =>
      Promise.all(Array.from({ length: version }, (_, n) => pipelines.get(name, { version: n + 1 }))),
    ),
    executions: await each(executions.list(), async (listed) => ({
      listed,
      got: await executions.get(listed.id),
      nodes: await executions.nodes(listed.id).toArray(),
    })),
    events: await events.list().toArray(),
  };
}
