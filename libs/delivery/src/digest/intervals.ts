import { DAY_MS, HOUR_MS } from '#common';
import type { DigestPolicy } from '#config';

/** Papertrail's hour for daily alerts. No change of clocks skips or repeats it. */
const DAY_STARTS_MS = 5 * HOUR_MS;

type Schedule = Pick<DigestPolicy, 'frequencyMs' | 'timezone'>;

/** Whole days end at 05:00 on the zone's clock, and so may be an hour short or long. The rest are even. */
export function endOfInterval({ frequencyMs, timezone }: Schedule, startsAt: number): number {
  if (frequencyMs % DAY_MS !== 0) return startsAt + frequencyMs;
  const offsetMs = offsetAt(timezone, startsAt);
  const day = Math.floor((startsAt + offsetMs - DAY_STARTS_MS) / DAY_MS);
  const onTheClock = day * DAY_MS + DAY_STARTS_MS + frequencyMs;
  return onTheClock - offsetAt(timezone, onTheClock - offsetAt(timezone, onTheClock - offsetMs));
}

/** Of the intervals from `from` on, the start of the one that holds `time`. */
export function startOfIntervalAt(schedule: Schedule, from: number, time: number): number {
  const { frequencyMs } = schedule;
  if (frequencyMs % DAY_MS !== 0)
    return from + Math.max(0, Math.floor((time - from) / frequencyMs)) * frequencyMs;
  let startsAt = from;
  for (let end = endOfInterval(schedule, from); end <= time; end = endOfInterval(schedule, end))
    startsAt = end;
  return startsAt;
}

/** False for a daily drain's first interval, which began when the drain was made. */
export function isWholeInterval({ frequencyMs }: Schedule, startsAt: number, endsAt: number): boolean {
  return endsAt - startsAt >= frequencyMs - (frequencyMs % DAY_MS === 0 ? HOUR_MS : 0);
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function offsetAt(timeZone: string, time: number): number {
  const clock =
    clocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  clocks.set(timeZone, clock);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(clock.format(time)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
