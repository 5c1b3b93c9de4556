import { type Kind, RESIDENT_KINDS, SUBJECTS, type SubjectKind, type Subjects } from "@belfry/engine";
import { ChurnMap } from "@belfry/protocol";
import { Slot } from "./slot.js";

/** The slots of one kind. A decision asks for the same subject many times over, so the last is kept at hand. */
export class SlotTable<K extends Kind = Kind> {
  readonly subject: SubjectKind<Subjects[K]>;
  /** Whether a subject without a slot is known not to exist. */
  readonly isWhole: boolean;
  /** Roughly the memory that its slots take. */
  bytes = 0;
  readonly #slots = new ChurnMap<string, Slot<K>>();
  #last: Slot<K> | undefined;

  constructor(readonly kind: K) {
    this.subject = SUBJECTS[kind];
    this.isWhole = RESIDENT_KINDS.includes(kind);
  }

  get size(): number {
    return this.#slots.size;
  }

  values(): Iterable<Slot<K>> {
    return this.#slots.values();
  }

  find(id: string): Slot<K> | undefined {
    if (this.#last === undefined || this.#last.id !== id) this.#last = this.#slots.get(id);
    return this.#last;
  }

  /** Spares the next `find` its search. */
  keepAtHand(slot: Slot<K>): void {
    this.#last = slot;
  }

  add(id: string): Slot<K> {
    this.#last = new Slot(this.kind, id, this);
    this.#slots.set(id, this.#last);
    return this.#last;
  }

  resize(slot: Slot<K>, bytes: number): void {
    this.bytes += bytes - slot.bytes;
    slot.bytes = bytes;
  }

  delete(slot: Slot<K>): void {
    this.bytes -= slot.bytes;
    slot.isEvicted = true;
    this.#slots.delete(slot.id);
    this.#last = undefined;
  }
}
