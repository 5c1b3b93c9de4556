import type { Grant, Role } from "@belfry/store";

/** The role that each RPC needs. One that is not here is for replicas alone. */
const NEEDS: Readonly<Record<Role, string>> = {
  read: `GetTimer ListTimers WaitTimer PreviewSchedule GetQueue ListQueues WaitQueueIdle ListDeadLetters
    GetPipeline ListPipelines GetExecution ListExecutions WaitExecution WaitExecutions GetClock WaitForTimers
    GetNamespace ListNamespaces ListEvents WatchEvents ListSetAside`,
  schedule: `ScheduleTimer ScheduleTimers StreamScheduleTimers UpdateTimer CancelTimer CancelTimers PauseTimer
    ResumeTimer TriggerTimer BackfillTimer PutPipeline StartExecution StartExecutions SignalExecution CancelExecution`,
  work: "Subscribe",
  admin: `ConfigureQueue PauseQueue ResumeQueue RedriveDeadLetters DeleteDeadLetters AdvanceClock SetClock RunClock
    CreateNamespace PauseNamespace ResumeNamespace DeleteNamespace DeleteQueue DeletePipeline RetrySetAside`,
};

export function roleFor(rpc: string): Role | undefined {
  return (Object.keys(NEEDS) as Role[]).find((role) => NEEDS[role].split(/\s+/).includes(rpc));
}

/** An admin may do all, and whoever may schedule may also read. */
export function hasRole({ roles }: Grant, role: Role): boolean {
  return roles.includes(role) || roles.includes("admin") || (role === "read" && roles.includes("schedule"));
}

export function covers({ namespaces }: Grant, namespace: string): boolean {
  return namespaces.some((pattern) =>
    pattern.endsWith("*") ? namespace.startsWith(pattern.slice(0, -1)) : namespace === pattern,
  );
}
