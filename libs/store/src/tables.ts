import type { Generated } from "kysely";
import type { Role } from "./tokens.js";

/** The tables that are reached through the query builder. The projections describe their own columns. */
export interface Tables {
  migrations: { version: number };
  namespaces: {
    id: Generated<number>;
    /** Null once it is deleted, while its data is being purged. */
    name: string | null;
    partition_count: number;
    virtual_start_ms: number | null;
    expire_after_ms: number | null;
    request_id: string;
    created_at: Generated<Date>;
    used_at: Generated<Date>;
  };
  partitions: {
    id: Generated<number>;
    namespace_id: number;
    index: number;
    tag: Generated<string>;
    owner: string | null;
    epoch: Generated<number>;
  };
  replicas: {
    id: string;
    address: string;
    expires_at: Date;
    is_draining: Generated<boolean>;
    secret_hash: string;
    reads_format: number;
  };
  tokens: { name: string; hash: string; namespaces: string[]; roles: Role[]; created_at: Generated<Date> };
  log: { partition_id: number; position: number; committed_at: Generated<Date>; events: Buffer };
  checkpoints: { partition_id: number; position: number; next_sequence: number; time_ms: number };
  queue_counts: { partition_id: number; queue: string; timers: number; running: number; dead: number };
}
