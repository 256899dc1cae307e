import { DAY_MS, HOUR_MS, MINUTE_MS } from '#common';
import { addHistogram, type Histogram } from './histogram.js';

export const ROLLUP_STEPS = {
  minute: { ms: MINUTE_MS, keptMs: DAY_MS },
  hour: { ms: HOUR_MS, keptMs: 90 * DAY_MS },
} as const;
export type RollupStep = keyof typeof ROLLUP_STEPS;

/** What a rollup is about. A tenant's has the id 0, and sums its sources and drains. */
export type RollupKind = 'tenant' | 'source' | 'drain';

/** Each with its column. The first two are a source's, the next two only a tenant's, and the rest a drain's. */
export const COUNT_COLUMNS = {
  accepted: 'accepted',
  acceptedBytes: 'accepted_bytes',
  duplicates: 'duplicates',
  unmatched: 'unmatched',
  routed: 'routed',
  replayed: 'replayed',
  delivered: 'delivered',
  /** A failed batch counts once for each of its events, so that it compares with `delivered`. */
  failedAttempts: 'failed_attempts',
  deadLettered: 'dead_lettered',
  skipped: 'skipped',
} as const;

export const HISTOGRAM_COLUMNS = { timeToDelivery: 'time_to_delivery', attemptTime: 'attempt_time' } as const;

export type CountName = keyof typeof COUNT_COLUMNS;
export type HistogramName = keyof typeof HISTOGRAM_COLUMNS;
export type Figures = Record<CountName, number> & Record<HistogramName, Histogram>;

export const COUNT_NAMES = Object.keys(COUNT_COLUMNS) as readonly CountName[];
export const HISTOGRAM_NAMES = Object.keys(HISTOGRAM_COLUMNS) as readonly HistogramName[];

export function noFigures(): Figures {
  return {
    accepted: 0,
    acceptedBytes: 0,
    duplicates: 0,
    unmatched: 0,
    routed: 0,
    replayed: 0,
    delivered: 0,
    failedAttempts: 0,
    deadLettered: 0,
    skipped: 0,
    timeToDelivery: [],
    attemptTime: [],
  };
}

export function addFigures(sum: Figures, part: Figures): Figures {
  for (const name of COUNT_NAMES) sum[name] += part[name];
  for (const name of HISTOGRAM_NAMES) addHistogram(sum[name], part[name]);
  return sum;
}
