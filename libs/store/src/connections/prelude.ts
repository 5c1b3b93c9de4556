import type pg from "pg";
import { settingsForTransaction } from "./session-settings.js";

const BEGINS = /^\s*(begin|start transaction)\b/i;
/** Unlike `set transaction` and `set local`, this draws no warning outside a block. It too ends with the transaction. */
const READ_COMMITTED = "set transaction_isolation = 'read committed'";

/** Behind a pooler, gives each transaction Belfry's settings, in the round trip that begins it. */
export class Prelude {
  readonly #settings: string;

  constructor(serverVersion: number) {
    this.#settings = settingsForTransaction(serverVersion);
  }

  /** If the text begins a transaction: the same with the settings after it, so that later ones win. */
  afterBegin(text: string): string | undefined {
    if (!BEGINS.test(text)) return undefined;
    return [text, ...(/isolation/i.test(text) ? [] : [READ_COMMITTED]), this.#settings].join("; ");
  }

  /**
   * For a statement by itself. All that comes before the extended protocol's Sync is one transaction, which
   * Postgres ends without hearing from this process again. The statement's result is the last of three.
   */
  before(query: pg.Query): pg.Query {
    const { submit } = query;
    return Object.assign(query, {
      queryMode: "extended",
      submit: (connection: pg.Connection) => {
        connection.stream.cork();
        for (const text of [READ_COMMITTED, this.#settings]) {
          connection.parse({ text, name: "", types: [] }, true);
          connection.bind({}, true);
          connection.execute({}, true);
        }
        submit.call(query, connection);
        connection.stream.uncork();
      },
    });
  }
}
