import { Store } from "./store.js";

export type Section = "queues" | "timers" | "executions" | "dead-letters" | "clock" | "set-aside";
export type Params = Readonly<Record<string, string | undefined>>;

/** What `#/namespace/section?params` says. The fragment never reaches the server, so ids stay out of its logs. */
export interface Route {
  /** Empty until one is chosen. */
  readonly namespace: string;
  readonly section: string;
  /** With `id`, the section shows one of its things. */
  readonly params: Params;
}

export const route = new Store(readRoute());
addEventListener("hashchange", () => route.set(readRoute()));

function readRoute(): Route {
  const [, namespace = "", section = "", query = ""] =
    /^#\/([\w.-]*)\/?([\w-]*)\??(.*)$/.exec(location.hash) ?? [];
  return { namespace, section: section || "queues", params: Object.fromEntries(new URLSearchParams(query)) };
}

export function linkTo(section: Section, params: Params = {}, namespace = route.value.namespace): string {
  const given = Object.entries(params).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `#/${namespace}/${section}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
}

/** Goes there without a step in the browser's history, as suits a filter that changes at each key. */
export function replaceRoute(link: string): void {
  history.replaceState(null, "", link);
  route.set(readRoute());
}
