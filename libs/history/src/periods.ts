import { DAY_MS, HOUR_MS, MINUTE_MS } from '#common';

/** Each divides the one before it, so a shorter period never straddles a longer one. */
const LENGTHS_MS = [DAY_MS, 6 * HOUR_MS, HOUR_MS, 10 * MINUTE_MS, MINUTE_MS, 10_000];
const SHORTEST_MS = 2000;
/** So that the tables hold at most a quarter more than the retention asks for. */
const PERIODS_IN_RETENTION = 4;

/** The time that one partition covers, in milliseconds since 1970. `end` is not included. */
export interface Period {
  readonly start: number;
  readonly end: number;
}

export function startOfStep(time: number, stepMs: number): number {
  return time - (time % stepMs);
}

export function covers({ start, end }: Period, time: number): boolean {
  return start <= time && time < end;
}

/** A retention of 0 keeps everything. */
export function periodLength(retentionMs: number): number {
  if (retentionMs === 0) return DAY_MS;
  return LENGTHS_MS.find((length) => length * PERIODS_IN_RETENTION <= retentionMs) ?? SHORTEST_MS;
}

/** The period to make for a time that none covers. It gives way to those that an earlier retention made. */
export function newPeriod(time: number, retentionMs: number, existing: readonly Period[]): Period {
  const length = periodLength(retentionMs);
  let start = startOfStep(time, length);
  let end = start + length;
  for (const other of existing) {
    if (other.end <= time) start = Math.max(start, other.end);
    else end = Math.min(end, other.start);
  }
  return { start, end };
}

/** A period goes once its last moment is older than the retention. */
export function isExpired({ end }: Period, retentionMs: number, now: number): boolean {
  return retentionMs > 0 && end <= now - retentionMs;
}

/** In the largest unit that gives a whole number, such as `30 days` or `90 minutes`. */
export function retentionInWords(days: number): string {
  const ms = Math.round(days * DAY_MS);
  const units = Object.entries({ day: DAY_MS, hour: HOUR_MS, minute: MINUTE_MS });
  const [unit, length] = units.find(([, length]) => ms % length === 0) ?? ['second', 1000];
  return `${ms / length} ${unit}${ms === length ? '' : 's'}`;
}
