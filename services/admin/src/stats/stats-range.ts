import { DAY_MS, HOUR_MS, MINUTE_MS } from '#common';
import type { StatsRange } from '#contracts';
import { ROLLUP_STEPS, type RollupStep, startOfStep } from '#history';
import { invalidField } from '../api/errors.js';
import { timeField } from '../api/time-field.js';

const POINT_MS = { minute: MINUTE_MS, hour: HOUR_MS, day: DAY_MS } as const;
type PointStep = keyof typeof POINT_MS;

const LONGEST_BY_MINUTE_MS = 3 * HOUR_MS;
const LONGEST_BY_HOUR_MS = 7 * DAY_MS;

export interface ResolvedRange {
  readonly since: number;
  readonly until: number;
  /** Of the rollups to read. Days are summed from hours. */
  readonly step: RollupStep;
  readonly pointMs: number;
  readonly shown: StatsRange;
}

export function resolveRange(given: Partial<StatsRange> | undefined, now: number): ResolvedRange {
  const to = given?.until ? Math.min(timeField('range.until', given.until, now).getTime(), now) : now;
  const asked = given?.since ? timeField('range.since', given.since, now).getTime() : to - DAY_MS;
  if (asked >= to) throw invalidField('range.since', 'must be in the past, and before range.until.');
  const from = Math.max(asked, now - ROLLUP_STEPS.hour.keptMs);
  if (from >= to)
    throw invalidField('range.until', 'must be within the last 90 days, which are all that is kept.');

  // In whole minutes, so that a range taken from an answer can be asked for again.
  const hasMinutes = from >= startOfStep(now - ROLLUP_STEPS.minute.keptMs, MINUTE_MS);
  const step = given?.step ? checkedStep(given.step, hasMinutes) : suitableStep(to - from, hasMinutes);
  const pointMs = POINT_MS[step];
  const since = startOfStep(from, pointMs);
  // The step that is filling counts even at its first millisecond.
  const until = startOfStep(to === now ? to : to - 1, pointMs) + pointMs;
  const shown = { since: new Date(since).toISOString(), until: new Date(until).toISOString(), step };
  return { since, until, step: step === 'minute' ? step : 'hour', pointMs, shown };
}

function checkedStep(step: string, hasMinutes: boolean): PointStep {
  if (step !== 'minute' && step !== 'hour' && step !== 'day')
    throw invalidField('range.step', 'must be minute, hour or day.');
  if (step === 'minute' && !hasMinutes)
    throw invalidField('range.step', 'minutes are kept for 24 hours. Ask for hours, or for a later start.');
  return step;
}

function suitableStep(lengthMs: number, hasMinutes: boolean): PointStep {
  if (hasMinutes && lengthMs <= LONGEST_BY_MINUTE_MS) return 'minute';
  return lengthMs <= LONGEST_BY_HOUR_MS ? 'hour' : 'day';
}
