import { EventType } from "@belfry/protocol";
import type { Change } from "../event.js";
import { type Gate, type Key, NotLoaded, type State } from "../state.js";

/** Tickets are loaded this many at a time. A line from format 1 has no gaps noted, and many in a row may have left it. */
const TICKETS_AT_ONCE = 256;

/** One decision's view of the gates: what it has written, it reads back. */
export class Gates {
  readonly changes: Change[] = [];
  readonly #written = new Map<string, Gate | undefined>();

  constructor(private readonly state: State) {}

  /** A gate that does not exist reads as an empty one. */
  get(id: string): Gate {
    const gate = this.#written.has(id) ? this.#written.get(id) : this.state.get("gate", id);
    return gate ?? emptyGate(id);
  }

  /** One with nothing in it is deleted, so that nothing is left behind. */
  put(gate: Gate, type = EventType.UNSPECIFIED): void {
    const isEmpty =
      !gate.bucket && !gate.breaker && !gate.nodeId && gate.usedCount === 0 && gate.waitingCount === 0;
    const kept = isEmpty ? undefined : gate;
    this.#written.set(gate.id, kept);
    this.changes.push({ case: "gateChanged", value: { id: gate.id, gate: kept, type } });
  }

  /** Puts a node at the end of a gate's line, and gives its ticket. Each place is a record of its own. */
  join(id: string, nodeId: string): number {
    const gate = this.get(id);
    this.put({ ...emptyGate(ticketId(id, gate.nextTicket)), nodeId });
    this.put({ ...gate, waitingCount: gate.waitingCount + 1, nextTicket: gate.nextTicket + 1 });
    return gate.nextTicket;
  }

  /** Takes a node out of a line, unless its turn has come already. */
  leave(id: string, ticket: number, nodeId: string): void {
    if (this.get(ticketId(id, ticket)).nodeId === nodeId) this.#remove(this.get(id), ticket);
  }

  /** Takes the first node out of a line, and gives its id. */
  takeFirst(id: string): string | undefined {
    const gate = this.get(id);
    for (let ticket = gate.firstTicket; gate.waitingCount > 0 && ticket < gate.nextTicket; ticket++) {
      const nodeId = this.#holder(gate, ticket);
      if (!nodeId) continue;
      this.#remove({ ...gate, firstTicket: ticket }, ticket);
      return nodeId;
    }
    return undefined;
  }

  #holder(gate: Gate, ticket: number): string {
    try {
      return this.get(ticketId(gate.id, ticket)).nodeId;
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      const length = Math.min(TICKETS_AT_ONCE, gate.nextTicket - ticket);
      throw new NotLoaded(
        error.keys,
        Array.from({ length }, (_, ahead): Key => ({ kind: "gate", id: ticketId(gate.id, ticket + ahead) })),
      );
    }
  }

  /** Its neighbours learn of the gap, so that `takeFirst` need not step over each ticket of a crowd that has left. */
  #remove(gate: Gate, ticket: number): void {
    const own = this.get(ticketId(gate.id, ticket));
    const [before, after] = [ticket - 1 - own.gapBefore, ticket + 1 + own.gapAfter];
    const [isFirst, isLast] = [before < gate.firstTicket, after >= gate.nextTicket];
    const tell = (neighbour: number, change: Partial<Gate>): void => {
      const place = this.get(ticketId(gate.id, neighbour));
      if (place.nodeId) this.put({ ...place, ...change });
    };
    if (!isFirst) tell(before, { gapAfter: isLast ? 0 : after - before - 1 });
    if (!isFirst && !isLast) tell(after, { gapBefore: after - before - 1 });
    this.put(emptyGate(own.id));
    this.put({
      ...gate,
      waitingCount: gate.waitingCount - 1,
      firstTicket: isFirst ? after : gate.firstTicket,
      nextTicket: isLast && !isFirst ? before + 1 : gate.nextTicket,
    });
  }
}

function ticketId(gateId: string, ticket: number): string {
  return `${ticket}#${gateId}`;
}

function emptyGate(id: string): Gate {
  return {
    id,
    bucket: undefined,
    breaker: undefined,
    usedCount: 0,
    waitingCount: 0,
    firstTicket: 0,
    nextTicket: 0,
    nodeId: "",
    gapBefore: 0,
    gapAfter: 0,
    origin: 0,
  };
}
