import { DAY_MS } from '#common';
import type { DatabaseSettings } from '#config';
import type { Database, Queryable } from '#database';
import { covers, newPeriod, type Period } from './periods.js';

/** Each tier has a retention, and so partitions, of its own. */
export const TIERS = ['payloads', 'detail'] as const;
export type Tier = (typeof TIERS)[number];

/** In milliseconds. 0 keeps everything. */
export type Retention = Readonly<Record<Tier, number>>;

export const KEEP_ALL: Retention = { detail: 0, payloads: 0 };

/** In the order in which statements lock them. */
const TABLES = { detail: ['history_events', 'history_facts'], payloads: ['history_payloads'] } as const;
type Table = (typeof TABLES)[Tier][number];

/** ANALYZE would sort every element of these, for statistics that no lookup needs. */
const ARRAY_COLUMNS: Record<Table, readonly string[]> = {
  history_events: ['id_buckets', 'key_hashes'],
  history_payloads: [],
  history_facts: ['id_buckets'],
};

/** Writers queue behind a drop that waits for its lock, so it soon gives way. */
const DROP_LOCK_TIMEOUT = '200ms';

/** A partition's name ends in its bounds, which can then be read without a lock on it. */
const BOUNDS = /_(\d{8}t\d{6})_(\d{8}t\d{6})$/;

export function retentionOf({ retentionDays, payloadRetentionDays }: DatabaseSettings): Retention {
  return { detail: Math.round(retentionDays * DAY_MS), payloads: Math.round(payloadRetentionDays * DAY_MS) };
}

/** The periods that have tables, oldest first. */
export async function storedPeriods(database: Queryable, tier: Tier): Promise<Period[]> {
  const rows = await database.query<{ name: string }>(
    `SELECT relname AS name FROM pg_inherits JOIN pg_class ON oid = inhrelid
     WHERE inhparent = $1::regclass ORDER BY relname`,
    [TABLES[tier][0]],
  );
  return rows.flatMap(({ name }) => {
    const [, start, end] = BOUNDS.exec(name) ?? [];
    return start && end ? [{ start: timeIn(start), end: timeIn(end) }] : [];
  });
}

/** Makes the tables for rows stored at `time`, unless they exist. Gives the period that all of them cover. */
export function preparePartitions(database: Database, time: number, retention = KEEP_ALL): Promise<Period> {
  return database.transaction(async (transaction) => {
    await takeTurn(transaction);
    const detail = await prepareTier(transaction, 'detail', time, retention.detail);
    const payloads = await prepareTier(transaction, 'payloads', time, retention.payloads);
    return { start: Math.max(detail.start, payloads.start), end: Math.min(detail.end, payloads.end) };
  });
}

/** Fails with `lock_not_available` while a long statement, such as a backup, holds the tables. */
export async function dropPeriod(database: Database, tier: Tier, period: Period): Promise<void> {
  const names = TABLES[tier].map((table) => partitionName(table, period));
  await database.transaction(async (transaction) => {
    await takeTurn(transaction);
    await transaction.query(`SET LOCAL lock_timeout = '${DROP_LOCK_TIMEOUT}'`);
    await transaction.query(`DROP TABLE IF EXISTS ${names.join()}`);
  });
}

/** Empties the index's pending list of a period that is over, or each lookup would read it for ever. */
export async function settlePeriod(database: Queryable, period: Period): Promise<void> {
  await database.query(
    `SELECT gin_clean_pending_list(indexrelid)
     FROM pg_index JOIN pg_inherits ON inhrelid = indexrelid
     WHERE indrelid = to_regclass($1) AND inhparent = 'history_events_by_key'::regclass`,
    [partitionName('history_events', period)],
  );
}

/** With indexes. */
export async function bytesOnDisk(database: Queryable, tier: Tier): Promise<number> {
  const [row] = await database.query<{ bytes: number }>(
    `SELECT coalesce(sum(pg_total_relation_size(inhrelid)), 0)::bigint AS bytes
     FROM pg_inherits WHERE inhparent = ANY ($1::regclass[])`,
    [TABLES[tier]],
  );
  return row?.bytes ?? 0;
}

/** Attaching, unlike CREATE ... PARTITION OF, blocks no writer. */
async function prepareTier(
  transaction: Queryable,
  tier: Tier,
  time: number,
  retentionMs: number,
): Promise<Period> {
  const existing = await storedPeriods(transaction, tier);
  const found = existing.find((period) => covers(period, time));
  if (found) return found;
  const period = newPeriod(time, retentionMs, existing);
  const bounds = `FROM ('${new Date(period.start).toISOString()}') TO ('${new Date(period.end).toISOString()}')`;
  for (const table of TABLES[tier]) {
    const name = partitionName(table, period);
    const statements = [
      `CREATE TABLE ${name} (LIKE ${table} INCLUDING STORAGE)`,
      ...ARRAY_COLUMNS[table].map((column) => `ALTER TABLE ${name} ALTER ${column} SET STATISTICS 0`),
      `ALTER TABLE ${table} ATTACH PARTITION ${name} FOR VALUES ${bounds}`,
    ];
    await transaction.query(statements.join(';'));
  }
  return period;
}

/** Copies of history change the tables one at a time. */
async function takeTurn(transaction: Queryable): Promise<void> {
  await transaction.query(`SELECT pg_advisory_xact_lock(hashtext('outfall.history.' || current_schema()))`);
}

function partitionName(table: Table, { start, end }: Period): string {
  return `${table}_${compact(start)}_${compact(end)}`;
}

/** As `20261221t154000`, in UTC. */
function compact(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace(/[-:]/g, '').toLowerCase();
}

function timeIn(text: string): number {
  return Date.parse(text.replace(/(....)(..)(..)t(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
}
