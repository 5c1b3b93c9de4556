import type { FunctionComponent } from "preact";
import { ClockPage } from "../clock/clock-page.js";
import { DeadLettersPage } from "../dead-letters/dead-letters-page.js";
import { ExecutionPage } from "../executions/execution-page.js";
import { ExecutionsPage } from "../executions/executions-page.js";
import { QueuePage } from "../queues/queue-page.js";
import { QueuesPage } from "../queues/queues-page.js";
import { SetAsidePage } from "../set-aside/set-aside-page.js";
import type { Params, Section } from "../state/route.js";
import { TimerPage } from "../timers/timer-page.js";
import { TimersPage } from "../timers/timers-page.js";

export interface SectionPages {
  readonly section: Section;
  readonly title: string;
  readonly List: FunctionComponent<{ params: Params }>;
  readonly Item?: FunctionComponent<{ id: string }>;
}

/** In the order of the top bar, and of the keys 1 to 5. */
export const SECTIONS: readonly SectionPages[] = [
  { section: "queues", title: "Queues", List: QueuesPage, Item: QueuePage },
  { section: "timers", title: "Timers", List: TimersPage, Item: TimerPage },
  { section: "executions", title: "Executions", List: ExecutionsPage, Item: ExecutionPage },
  { section: "dead-letters", title: "Dead letters", List: DeadLettersPage },
  { section: "clock", title: "Clock", List: ClockPage },
];

/** Reached from a notice, since it is nearly always empty. */
export const UNLISTED_SECTIONS: readonly SectionPages[] = [
  { section: "set-aside", title: "Set aside", List: SetAsidePage },
];
