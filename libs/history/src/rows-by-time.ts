import { DAY_MS } from '#common';
import type { Queryable } from '#database';
import { IDS_IN_BUCKET } from './keys.js';

const PAGE_ROWS = 16;

export type ScanOrder = 'oldest first' | 'newest first';

/** Where an event stands in a scan: by `created_at`, then by `id`. */
export interface ScanCursor {
  readonly at: number;
  readonly id: number;
}

export interface ScanRange {
  readonly tenant: string;
  readonly order: ScanOrder;
  /** Milliseconds since 1970. `since` is included and `until` is not. */
  readonly since?: number;
  readonly until?: number;
  /** The `next` of the page before. */
  readonly after?: ScanCursor;
}

export interface HeadsRow {
  readonly block: number;
  readonly heads: Buffer;
  /** None of its events comes before this, in the order of the scan. */
  readonly front: ScanCursor;
}

const LOWEST_ID = `(SELECT min(bucket) FROM unnest(id_buckets) bucket) * ${IDS_IN_BUCKET}`;
const HIGHEST_ID = `(SELECT max(bucket) + 1 FROM unnest(id_buckets) bucket) * ${IDS_IN_BUCKET} - 1`;
const LOW_END = { at: 'first_at', id: LOWEST_ID };
const HIGH_END = { at: 'last_at', id: HIGHEST_ID };
const WAYS = {
  'oldest first': { front: LOW_END, back: HIGH_END, past: '>', sort: 'ASC' },
  'newest first': { front: HIGH_END, back: LOW_END, past: '<', sort: 'DESC' },
} as const;

/** The rows that may hold events of the range, by their `front`. Holds only a page of them at a time. */
export async function* rowsByTime(database: Queryable, range: ScanRange): AsyncGenerator<HeadsRow, void> {
  let last: HeadsRow | undefined;
  do {
    const page = await rowsAfter(database, range, last);
    yield* page;
    last = page[PAGE_ROWS - 1];
  } while (last);
}

/** Undefined once retention has dropped them. */
export async function payloadsOf(database: Queryable, block: number): Promise<Buffer | undefined> {
  const [row] = await database.query<{ payloads: Buffer }>(
    'SELECT payloads FROM history_payloads WHERE block = $1',
    [block],
  );
  return row?.payloads;
}

async function rowsAfter(database: Queryable, range: ScanRange, last?: HeadsRow): Promise<HeadsRow[]> {
  const { tenant, order, since, until, after } = range;
  const { front, back, past, sort } = WAYS[order];
  const values: unknown[] = [];
  const given = (value: unknown): string => `$${values.push(value)}`;
  const time = (at: number): string => `${given(new Date(at))}::timestamptz`;

  const conditions = [`tenant = ${given(tenant)}`];
  const earliest = Math.max(since ?? 0, order === 'oldest first' ? (after?.at ?? 0) : 0);
  // A row is stored after its events were made, give or take what the clocks differ by.
  if (earliest > DAY_MS) conditions.push(`stored_at >= ${time(earliest - DAY_MS)}`);
  if (since !== undefined) conditions.push(`last_at >= ${time(since)}`);
  if (until !== undefined) conditions.push(`first_at < ${time(until)}`);
  // Each comparison of rows has its time again beside it, which is all that the index can use.
  if (after) {
    const at = time(after.at);
    conditions.push(`${back.at} ${past}= ${at}`);
    conditions.push(`(${back.at}, ${back.id}) ${past} (${at}, ${given(after.id)}::bigint)`);
  }
  if (last) {
    const at = time(last.front.at);
    const rest = `${given(last.front.id)}::bigint, ${given(last.block)}::bigint`;
    conditions.push(`${front.at} ${past}= ${at}`);
    conditions.push(`(${front.at}, ${front.id}, block) ${past} (${at}, ${rest})`);
  }
  const rows = await database.query<{ block: number; heads: Buffer; at: Date; id: number }>(
    `SELECT block, heads, ${front.at} AS at, ${front.id} AS id FROM history_events
     WHERE ${conditions.join(' AND ')}
     ORDER BY at ${sort}, id ${sort}, block ${sort} LIMIT ${PAGE_ROWS}`,
    values,
  );
  return rows.map(({ block, heads, at, id }) => ({ block, heads, front: { at: at.getTime(), id } }));
}
