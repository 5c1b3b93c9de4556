import { BelfryError, Code } from "@belfry/protocol";
import type { Catalog, NamespaceInfo } from "@belfry/store";
import { readNamespaceName } from "../rpc/read/read-text.js";

const MAX_CACHED = 100_000;

/** Finds namespaces by name. What describes one never changes, so it is cached until it proves deleted. */
export class Namespaces {
  readonly #known = new Map<string, NamespaceInfo>();
  /** The virtual ones that have been called since `takeUsed`. */
  readonly #used = new Set<number>();

  constructor(readonly catalog: Catalog) {}

  /** An empty name means `default`. */
  async get(given: string, age?: "fresh"): Promise<NamespaceInfo> {
    const namespace =
      (age ? undefined : this.#known.get(given || "default")) ?? (await this.#find(readNamespaceName(given)));
    this.noteUsed(namespace);
    return namespace;
  }

  remember(namespace: NamespaceInfo): void {
    if (this.#known.size >= MAX_CACHED) this.#known.clear();
    this.#known.set(namespace.name, namespace);
  }

  forget(namespace: NamespaceInfo): void {
    this.#known.delete(namespace.name);
  }

  noteUsed(namespace: NamespaceInfo): void {
    if (namespace.virtual) this.#used.add(namespace.id);
  }

  takeUsed(): number[] {
    const used = [...this.#used];
    this.#used.clear();
    return used;
  }

  async #find(name: string): Promise<NamespaceInfo> {
    const namespace = await this.catalog.find(name);
    if (!namespace) {
      this.#known.delete(name);
      throw namespaceNotFound(name);
    }
    this.remember(namespace);
    return namespace;
  }
}

export function namespaceNotFound(name: string): BelfryError {
  const message = `namespace: there is no namespace ${JSON.stringify(name)}. Create it first, with CreateNamespace or "belfry namespace create".`;
  return new BelfryError({ code: Code.NOT_FOUND, reason: "NAMESPACE_NOT_FOUND", message });
}
