/**
 * Lets one partition at a time take a careful step: see `Suspects`. Were there two when the process died, the
 * innocent one would be blamed as often as the culprit.
 */
export class CarefulSteps {
  #last: Promise<void> = Promise.resolve();

  /** Resolves, in its turn, with the function that ends the step. */
  begin(): Promise<() => void> {
    const before = this.#last;
    let end!: () => void;
    this.#last = new Promise((resolve) => {
      end = resolve;
    });
    return before.then(() => end);
  }
}
