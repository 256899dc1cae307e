import type { Queryable } from '#database';
import { EventRecord } from '#event';
import type { Delivery, Layout } from '../delivery.js';
import { ofKeyFrom } from './by-index.js';
import type { Bounds } from './front.js';

/** One read holds this much, or one larger event. */
const READ_BYTES = 4 * 1024 * 1024;

/** One drain's rows on one partition. */
export interface Scope {
  readonly drainId: number;
  readonly partition: number;
  readonly front: Bounds;
  /** The positions of rows that are in memory already. */
  readonly except: readonly number[];
}

interface Row {
  position: number;
  drain_revision: number;
  layout: Layout;
  order_key: number | null;
  expires_at: number | null;
  attempts: number;
  first_attempt_at: number | null;
  last_error: string | null;
  last_answer: string | null;
  replay_id: number | null;
  edition: number;
  event: Buffer;
  sort_ms: number | null;
}

const IN_SCOPE = 'drain_id = $1 AND partition = $2 AND position <> ALL ($3::bigint[])';

/** A number is much cheaper to parse than a time. */
const inMs = (time: string): string => `(date_part('epoch', ${time}) * 1000)::bigint`;

/** Cuts the rows of `chosen`, which has `sort_time` and `sort_position`, at READ_BYTES. */
const WITHIN_BYTES = `
  SELECT position, drain_revision, layout, order_key, attempts, last_error, last_answer, replay_id, edition, event,
    ${inMs('expires_at')} AS expires_at, ${inMs('first_attempt_at')} AS first_attempt_at, ${inMs('sort_time')} AS sort_ms
  FROM (
    SELECT *, sum(octet_length(event)) OVER (ORDER BY sort_time, sort_position, position) AS running FROM chosen
  ) sized
  WHERE running - octet_length(event) < ${READ_BYTES}
  ORDER BY sort_time, sort_position, position`;

export interface DuePage {
  readonly deliveries: Delivery[];
  /** The due time of the last; no row before it is left unread. */
  readonly reached: number;
}

/**
 * The rows due from `from` to `to`, by due time.
 *
 * The first row of an order key has a due time, and brings those behind it. After a crash, repeats may be
 * parked ahead of a row that has one already. So a run ends before a row that has a due time or is in
 * memory: taking that row would load it twice, and passing over it would break the order.
 */
export async function readDue(
  database: Queryable,
  scope: Scope,
  from: number,
  to: number,
  limit: number,
): Promise<DuePage> {
  const rows = await database.query<Row>(
    `WITH due AS MATERIALIZED (
       SELECT * FROM backlog WHERE ${IN_SCOPE} AND due_at BETWEEN $4 AND $5
       ORDER BY due_at, position LIMIT $6
     ), chosen AS (
       SELECT *, false AS past_run, due_at AS sort_time, position AS sort_position FROM due
       UNION ALL
       SELECT behind.*, due.due_at, due.position FROM due, LATERAL (
         SELECT *, bool_or(due_at IS NOT NULL OR position = ANY ($3)) OVER (ORDER BY position) AS past_run
         FROM (
           SELECT * FROM backlog
           WHERE drain_id = $1 AND partition = $2 AND ${ofKeyFrom('due.order_key', 'due.position + 1')}
           ORDER BY order_key, position LIMIT (SELECT $6 / count(*) - 1 FROM due)
         ) later
       ) behind
       WHERE due.order_key IS NOT NULL AND NOT past_run
     ) ${WITHIN_BYTES}`,
    [...scopeValues(scope), new Date(Math.max(from, scope.front.dueAt)), new Date(to), limit],
  );
  return { deliveries: toDeliveries(rows), reached: rows.at(-1)?.sort_ms ?? 0 };
}

export async function readExpired(
  database: Queryable,
  scope: Scope,
  now: number,
  limit: number,
): Promise<Delivery[]> {
  const rows = await database.query<Row>(
    `WITH chosen AS (
       SELECT *, expires_at AS sort_time, position AS sort_position FROM backlog
       WHERE ${IN_SCOPE} AND expires_at BETWEEN $6 AND $4 ORDER BY expires_at LIMIT $5
     ) ${WITHIN_BYTES}`,
    [...scopeValues(scope), new Date(now), limit, new Date(scope.front.expiresAt)],
  );
  return toDeliveries(rows);
}

/** Passes over the rows that are due before `dueFrom`. */
export async function readOldest(
  database: Queryable,
  scope: Scope,
  dueFrom: number,
  limit: number,
): Promise<Delivery[]> {
  const rows = await database.query<Row>(
    `WITH chosen AS (
       SELECT *, NULL::timestamptz AS sort_time, position AS sort_position FROM backlog
       WHERE ${IN_SCOPE} AND position >= $6 AND coalesce(due_at >= $4, true) ORDER BY position LIMIT $5
     ) ${WITHIN_BYTES}`,
    [...scopeValues(scope), new Date(dueFrom), limit, scope.front.position],
  );
  return toDeliveries(rows);
}

/** A row's place among those of a digest. */
export interface Place {
  readonly dueAt: number;
  readonly position: number;
}

export const BEFORE_ALL: Place = { dueAt: 0, position: -1 };

export interface PlacedDelivery extends Place {
  readonly delivery: Delivery;
}

/** The rows after a place that are due before `endsAt`, in order. */
export async function readInterval(
  database: Queryable,
  scope: Scope,
  after: Place,
  endsAt: number,
  limit: number,
): Promise<PlacedDelivery[]> {
  const rows = await database.query<Row>(
    `WITH chosen AS (
       SELECT *, due_at AS sort_time, position AS sort_position FROM backlog
       WHERE ${IN_SCOPE} AND (due_at, position) > ($4, $5) AND due_at < $6 ORDER BY due_at, position LIMIT $7
     ) ${WITHIN_BYTES}`,
    [...scopeValues(scope), new Date(after.dueAt), after.position, new Date(endsAt), limit],
  );
  return toDeliveries(rows).map((delivery, index) => ({
    delivery,
    dueAt: rows[index]?.sort_ms ?? 0,
    position: delivery.position,
  }));
}

export async function countDueBefore(database: Queryable, scope: Scope, endsAt: number): Promise<number> {
  const [row] = await database.query<{ count: number }>(
    `SELECT count(*) FROM backlog WHERE ${IN_SCOPE} AND due_at < $4`,
    [...scopeValues(scope), new Date(endsAt)],
  );
  return row?.count ?? 0;
}

/** Counts an event with several rows once, and stops at `limit`. */
export async function countEventsDueBefore(
  database: Queryable,
  scope: Scope,
  endsAt: number,
  limit: number,
): Promise<number> {
  const [row] = await database.query<{ count: number }>(
    `SELECT count(*) FROM (
       SELECT DISTINCT due_at, event_id FROM backlog
       WHERE ${IN_SCOPE} AND due_at < $4 ORDER BY due_at, event_id LIMIT $5
     ) events`,
    [...scopeValues(scope), new Date(endsAt), limit],
  );
  return row?.count ?? 0;
}

/** The size of the first `limit` events that are due before `endsAt`. PostgreSQL knows it without reading them. */
export async function weighDueBefore(
  database: Queryable,
  scope: Scope,
  endsAt: number,
  limit: number,
): Promise<number> {
  const [row] = await database.query<{ bytes: number | null }>(
    `SELECT sum(bytes) AS bytes FROM (
       SELECT octet_length(event) AS bytes FROM backlog
       WHERE ${IN_SCOPE} AND due_at < $4 ORDER BY due_at, position LIMIT $5
     ) sized`,
    [...scopeValues(scope), new Date(endsAt), limit],
  );
  return row?.bytes ?? 0;
}

/** Infinity when no row has one. */
export async function readEarliest(
  database: Queryable,
  scope: Scope,
  column: 'due_at' | 'expires_at',
): Promise<number> {
  const [row] = await database.query<{ earliest: Date }>(
    `SELECT ${column} AS earliest FROM backlog WHERE ${IN_SCOPE} AND ${column} >= $4 ORDER BY ${column} LIMIT 1`,
    [...scopeValues(scope), new Date(column === 'due_at' ? scope.front.dueAt : scope.front.expiresAt)],
  );
  return row?.earliest.getTime() ?? Infinity;
}

function scopeValues({ drainId, partition, except }: Scope): unknown[] {
  return [drainId, partition, except];
}

function toDeliveries(rows: readonly Row[]): Delivery[] {
  const arrivedAt = performance.now();
  return rows.map((row) => ({
    event: new EventRecord(row.event),
    position: row.position,
    revision: row.drain_revision,
    layout: row.layout,
    orderKey: row.order_key,
    expiresAt: row.expires_at,
    replayId: row.replay_id,
    edition: row.edition,
    arrivedAt,
    attempts: row.attempts,
    firstAttemptAt: row.first_attempt_at,
    lastError: row.last_error,
    lastAnswer: row.last_answer,
    ticket: undefined,
    row: 'written',
    sending: false,
  }));
}
