import { ClockService, NamespaceService, toMs } from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { ClockStrip } from "../clock/clock-strip.js";
import { Action } from "../parts/action.js";
import { Callout } from "../parts/callout.js";
import { Empty } from "../parts/empty.js";
import { Loaded } from "../parts/loaded.js";
import { route } from "../state/route.js";
import { type Scope, ScopeContext } from "../state/scope.js";
import { useStore } from "../state/store.js";
import { usePoll } from "../state/use-poll.js";
import { SECTIONS, UNLISTED_SECTIONS } from "./sections.js";

/** The page that the address names, under what holds for the whole namespace. */
export function NamespaceView({ namespace }: { readonly namespace: string }): VNode {
  const { section, params } = useStore(route);
  const polled = usePoll([namespace], (signal) => readScope(namespace, signal));
  const pages = [...SECTIONS, ...UNLISTED_SECTIONS].find((each) => each.section === section);
  if (!pages) return <Empty title="No such page">Choose one from the bar above.</Empty>;

  const resume = async (): Promise<string> => {
    await call(NamespaceService.method.resumeNamespace, { namespace });
    return "Resumed the namespace.";
  };
  // The page reports a failure of its own reads, and one report is enough.
  return (
    <Loaded from={polled.data ? { ...polled, error: undefined } : polled}>
      {(scope) => (
        <ScopeContext.Provider value={scope}>
          {scope.clock.virtual && section !== "clock" && <ClockStrip />}
          {scope.isPaused && (
            <Callout tone="warn" title="This namespace is paused">
              <p>No attempt starts and no timeout passes. Writes are still taken.</p>
              <Action label="Resume namespace" write={resume} />
            </Callout>
          )}
          {params.id && pages.Item ? (
            <pages.Item key={params.id} id={params.id} />
          ) : (
            <pages.List params={params} />
          )}
        </ScopeContext.Provider>
      )}
    </Loaded>
  );
}

async function readScope(namespace: string, signal: AbortSignal): Promise<Scope> {
  const [found, { clock }] = await Promise.all([
    call(NamespaceService.method.getNamespace, { namespace }, signal),
    call(ClockService.method.getClock, { namespace }, signal),
  ]);
  if (!clock?.time) throw new Error("The server did not say what time it is.");
  const [timeMs, readAtMs] = [toMs(clock.time), performance.now()];
  return {
    namespace,
    clock,
    isPaused: found.namespace?.paused ?? false,
    now: () => timeMs + Math.floor((performance.now() - readAtMs) * clock.scale),
  };
}
