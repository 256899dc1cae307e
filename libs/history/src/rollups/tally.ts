import { MINUTE_MS } from '#common';
import type { BlockEntry } from '#event';
import type { AttemptFact, Fact } from '#telemetry';
import { startOfStep } from '../periods.js';
import {
  addFigures,
  type Figures,
  noFigures,
  ROLLUP_STEPS,
  type RollupKind,
  type RollupStep,
} from './figures.js';
import { observe } from './histogram.js';

export interface Rollup {
  readonly step: RollupStep;
  readonly tenant: string;
  readonly kind: RollupKind;
  readonly id: number;
  readonly startsAt: number;
  readonly figures: Figures;
}

/** The facts that add their events to one count of their drain. */
const DRAIN_COUNTS = {
  routed: 'routed',
  replayed: 'replayed',
  dead: 'deadLettered',
  skipped: 'skipped',
} as const;

/** Gathers what one write adds to the rollups. */
export class Tally {
  private readonly minutes = new Map<string, Rollup>();
  private last: Rollup | undefined;

  addEvents(entries: readonly BlockEntry[]): void {
    let sourceId: number | undefined;
    let tenant = '';
    for (const { event } of entries) {
      // A source has one tenant, and comparing its number is cheaper than decoding the name.
      if (event.sourceId !== sourceId) ({ sourceId, tenant } = event);
      const figures = this.figuresOf(tenant, 'source', sourceId, event.createdAt);
      figures.accepted++;
      figures.acceptedBytes += event.payloadLength;
    }
  }

  addFacts(tenant: string, facts: readonly Fact[]): void {
    for (const fact of facts) {
      const { kind, at, ids } = fact;
      if (kind === 'duplicate') this.figuresOf(tenant, 'tenant', 0, at).duplicates += ids.length;
      else if (kind === 'unmatched') this.figuresOf(tenant, 'tenant', 0, at).unmatched += ids.length;
      else if (!('drain' in fact) || !isCount(fact.drain)) continue;
      else if (kind === 'attempt') addAttempt(this.figuresOf(tenant, 'drain', fact.drain, at), fact);
      else if (isCounted(kind))
        this.figuresOf(tenant, 'drain', fact.drain, at)[DRAIN_COUNTS[kind]] += ids.length;
    }
  }

  /** By minute and by hour, with the tenants' sums. */
  rollups(): Rollup[] {
    const all = new Map<string, Rollup>();
    for (const { tenant, kind, id, startsAt: at, figures } of this.minutes.values()) {
      for (const step of ['minute', 'hour'] as const) {
        const startsAt = startOfStep(at, ROLLUP_STEPS[step].ms);
        addFigures(rollupIn(all, { step, tenant, kind: 'tenant', id: 0, startsAt }).figures, figures);
        if (kind !== 'tenant')
          addFigures(rollupIn(all, { step, tenant, kind, id, startsAt }).figures, figures);
      }
    }
    return [...all.values()];
  }

  /** Neighbours mostly share their rollup, so the map is seldom asked. */
  private figuresOf(tenant: string, kind: RollupKind, id: number, at: number): Figures {
    const { last } = this;
    const isSameSubject = last?.id === id && last.kind === kind && last.tenant === tenant;
    if (isSameSubject && at >= last.startsAt && at < last.startsAt + MINUTE_MS) return last.figures;
    const startsAt = startOfStep(at, MINUTE_MS);
    this.last = rollupIn(this.minutes, { step: 'minute', tenant, kind, id, startsAt });
    return this.last.figures;
  }
}

function rollupIn(rollups: Map<string, Rollup>, wanted: Omit<Rollup, 'figures'>): Rollup {
  const key = `${wanted.step}/${wanted.kind}/${wanted.id}/${wanted.startsAt}/${wanted.tenant}`;
  let rollup = rollups.get(key);
  if (!rollup) rollups.set(key, (rollup = { ...wanted, figures: noFigures() }));
  return rollup;
}

function addAttempt(figures: Figures, { ids, result, refused, ms, waits }: AttemptFact): void {
  if (result === 'failed') figures.failedAttempts += ids.length;
  else figures.delivered += Math.max(ids.length - (isCount(refused) ? refused : 0), 0);
  if (ms >= 0) observe(figures.attemptTime, ms, ids.length);
  if (!waits) return;
  for (let index = 0; index < waits.length; index += 2) {
    const [waited = NaN, count] = [waits[index], waits[index + 1]];
    if (waited >= 0 && isCount(count)) observe(figures.timeToDelivery, waited, count);
  }
}

function isCounted(kind: string): kind is keyof typeof DRAIN_COUNTS {
  return Object.hasOwn(DRAIN_COUNTS, kind);
}

/** PostgreSQL would refuse a damaged fact's number at every try, and the partition would stand still. */
function isCount(value: number | undefined): value is number {
  return typeof value === 'number' && value >= 0 && (value | 0) === value;
}
