import { MINUTE_MS } from '#common';

/** Logyard's waits, each until the outage has lasted so long. */
const WAITS = [
  { untilMs: MINUTE_MS, waitMs: 5000 },
  { untilMs: 6 * MINUTE_MS, waitMs: 30_000 },
  { untilMs: 16 * MINUTE_MS, waitMs: MINUTE_MS },
];
const LONGEST_WAIT_MS = 5 * MINUTE_MS;
/** A connection that lasts less than this does not end an outage, so a flapping receiver is not hammered. */
const QUIET_MS = 20 * MINUTE_MS;

/** A line drain's run of failures. Times are milliseconds since 1970. */
export interface Outage {
  readonly beganAt: number;
  readonly lastFailedAt: number;
  readonly nextTryAt: number;
}

export function afterFailure(outage: Outage | undefined, now: number): Outage {
  if (!outage || now - outage.lastFailedAt > QUIET_MS)
    return { beganAt: now, lastFailedAt: now, nextTryAt: now };
  const { beganAt } = outage;
  const waitMs = WAITS.find(({ untilMs }) => now - beganAt < untilMs)?.waitMs ?? LONGEST_WAIT_MS;
  return { beganAt, lastFailedAt: now, nextTryAt: now + waitMs };
}

export function hasOutlasted(outage: Outage | undefined, limitMs: number): boolean {
  return outage !== undefined && outage.lastFailedAt - outage.beganAt > limitMs;
}
