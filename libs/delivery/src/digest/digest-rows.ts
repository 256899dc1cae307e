import type { TtlPolicy } from '#config';
import type { Digest, EventRecord } from '#event';
import type { DrainBacklog } from '../backlog/drain-backlog.js';
import { BEFORE_ALL, type Place, type PlacedDelivery, readInterval } from '../backlog/read.js';
import { type Delivery, idsOf } from '../delivery.js';
import { ttlOf } from '../policy/ttl.js';
import type { SenderContext } from '../sender.js';
import type { Ending, SealedDigest } from './digest-state.js';
import { Tally } from './tally.js';

const PAGE_ROWS = 2000;

export interface DigestContents {
  readonly digest: Digest;
  readonly events: readonly EventRecord[];
  /** Those whose history shows a failed attempt. */
  readonly ids: readonly number[];
  /** Unset when it includes all its rows. */
  readonly lastIncluded: Place | undefined;
  /** When the last of its events expires, counting from the end of its interval. */
  readonly expiresAt: number;
}

/** The rows of a sealed digest never change, so this gives the same on every attempt. */
export async function readContents(
  backlog: DrainBacklog,
  { head }: SealedDigest,
  ttl: TtlPolicy | undefined,
): Promise<DigestContents> {
  const tally = new Tally(head.countOnly);
  let last = BEFORE_ALL;
  let reachedLimit = false;
  let longestTtlMs: number | undefined;
  // An earlier stage may hand an event over twice. Within one interval, both rows are due at the same time.
  const idsDueNow = new Set<number>();
  let repeats = 0;
  for await (const page of pagesOf(backlog, head.endsAt)) {
    for (const { delivery, ...place } of page) {
      if (place.dueAt !== last.dueAt) idsDueNow.clear();
      if (idsDueNow.has(delivery.event.id)) repeats++;
      else reachedLimit = !tally.add(delivery.event);
      if (reachedLimit) break;
      idsDueNow.add(delivery.event.id);
      last = place;
      if (ttl) longestTtlMs = Math.max(longestTtlMs ?? 0, ttlOf(ttl, delivery.event));
    }
    if (reachedLimit) break;
  }
  const { events, ids, minId, maxId, counts } = tally;
  const count = head.count - repeats;
  return {
    digest: { ...head, count, minId, maxId, counts, reachedLimit, inactivity: count === 0 },
    events,
    ids,
    lastIncluded: reachedLimit ? last : undefined,
    expiresAt: head.endsAt + (longestTtlMs ?? ttl?.defaultMs ?? Infinity),
  };
}

/** Gives the rows of a digest their fate, a page at a time. Tells whether it came to their end. */
export async function endRows(
  { backlog, journal }: SenderContext,
  { head, attempts, lastError, lastAnswer = null }: SealedDigest,
  ending: Ending,
  mayGoOn: () => boolean,
): Promise<boolean> {
  const { lastIncluded } = ending;
  for await (const page of pagesOf(backlog, head.endsAt)) {
    if (!mayGoOn()) return false;
    const included: Delivery[] = [];
    const pastCap: Delivery[] = [];
    for (const row of page)
      (lastIncluded && isAfter(row, lastIncluded) ? pastCap : included).push(row.delivery);
    backlog.skip(pastCap, 'digest_full');
    if (ending.kind === 'delivered') {
      journal.recordAttempt(idsOf(included), attempts, ending.report, included);
      for (const delivery of included) backlog.delivered(delivery);
    } else if (ending.kind === 'dead') {
      backlog.bury(
        included.map((delivery) => ({ ...delivery, attempts, lastError, lastAnswer })),
        ending.reason,
      );
    } else {
      backlog.skip(included, ending.reason);
    }
  }
  await backlog.written();
  return true;
}

async function* pagesOf(backlog: DrainBacklog, endsAt: number): AsyncGenerator<PlacedDelivery[]> {
  let after = BEFORE_ALL;
  while (true) {
    const page = await backlog.query((database, scope) =>
      readInterval(database, scope, after, endsAt, PAGE_ROWS),
    );
    const last = page.at(-1);
    if (!last) return;
    after = last;
    yield page;
  }
}

function isAfter(place: Place, other: Place): boolean {
  return (place.dueAt - other.dueAt || place.position - other.position) > 0;
}
