import { sql } from "kysely";
import type { Session } from "../database.js";
import { SUBJECT_COLUMNS } from "./001-log.js";

/**
 * Format levels, and the tables of format 2. Release 1 goes on running over all of this until the level rises. It
 * knows nothing of levels, so triggers keep it out from then on. They also fire for a session in the replica role.
 */
export async function createFormats(session: Session): Promise<void> {
  const name = session.table.bind(session);
  await session.rows(sql`
    create table ${name("format")} (level integer not null);
    insert into ${name("format")} values (1);
    create table ${name("early_migrations")} (version integer primary key, format integer not null);

    create table ${name("requests")} (${SUBJECT_COLUMNS}, record bytea not null, primary key (partition_id, id));

    alter table ${name("replicas")} add reads_format integer not null default 1;
    alter table ${name("partitions")} add takeover_count integer not null default 0;

    create table ${name("suspects")} (
      partition_id integer not null references ${name("partitions")} on delete cascade,
      key text collate "C" not null,
      kind text not null,
      id text not null,
      execution_id text not null,
      command text not null,
      strikes integer not null,
      cause text not null,
      struck_at timestamptz not null default now(),
      primary key (partition_id, key)
    );

    -- The lock makes a new lease and a rise of the level take turns. A replica that is ahead of the level
    -- counts as draining, which tells release 1 too to hand it nothing.
    create function ${name("admit_replica")}() returns trigger language plpgsql as $$
    declare
      reached integer;
    begin
      select level into reached from ${name("format")} for share;
      if new.reads_format < reached then
        raise object_not_in_prerequisite_state using message = format(
          'this database is at format %s, and this release reads only format %s. Run a newer Belfry.', reached, new.reads_format);
      end if;
      new.is_draining := new.reads_format > reached;
      return new;
    end $$;
    create trigger admit before insert on ${name("replicas")} for each row execute function ${name("admit_replica")}();
    alter table ${name("replicas")} enable always trigger admit;

    -- A process can be frozen between its look at its lease and its claim.
    create function ${name("admit_claim")}() returns trigger language plpgsql as $$
    begin
      if exists (select from ${name("replicas")}, ${name("format")} where id = new.owner and reads_format = level) then
        return new;
      end if;
      return null;
    end $$;
    create trigger admit before update of claimed_on on ${name("partitions")} for each row execute function ${name("admit_claim")}();
    alter table ${name("partitions")} enable always trigger admit;

    -- "belfry log rebuild" takes no lease, and that of release 1 would leave out all that it does not know.
    -- Only a rebuild writes a partition's row and deletes from the checkpoints in one transaction. There may be none to delete.
    create function ${name("admit_rebuild")}() returns trigger language plpgsql as $$
    declare
      reached integer := (select level from ${name("format")});
    begin
      if coalesce(nullif(current_setting('belfry.format', true), ''), '1')::integer < reached
        and exists (select from ${name("partitions")} where xmin = pg_current_xact_id_if_assigned()::xid)
      then
        raise object_not_in_prerequisite_state using message = format(
          'this database is at format %s, which this release cannot rebuild. Run a newer Belfry.', reached);
      end if;
      return null;
    end $$;
    create trigger admit before delete on ${name("checkpoints")} for each statement execute function ${name("admit_rebuild")}();
    alter table ${name("checkpoints")} enable always trigger admit;

    create function ${name("raise_format")}(wanted integer) returns integer language plpgsql as $$
    begin
      if (select level from ${name("format")}) < wanted and not exists (select from ${name("replicas")} where reads_format < wanted) then
        perform from ${name("format")} for update;
        update ${name("format")} set level = wanted
        where level < wanted and not exists (select from ${name("replicas")} where reads_format < wanted);
        if found then
          with moved as (delete from ${name("early_migrations")} where format <= wanted returning version)
          insert into ${name("migrations")} select version from moved;
          update ${name("replicas")} set is_draining = false where reads_format = wanted;
        end if;
      end if;
      return (select level from ${name("format")});
    end $$;
    revoke all on function ${name("raise_format")} from public`);
}
