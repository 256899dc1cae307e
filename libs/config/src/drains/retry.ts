import { z } from 'zod';
import type { OptionIssue } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { duration, durationBetween, integer } from '../schema/quantities.js';
import { oneOrMany } from '../schema/values.js';
import type { RetryPolicy } from './drain-spec.js';

const MAX_ATTEMPTS = 1_000_000;
const DEFAULT_INITIAL_MS = 1000;
const DEFAULT_MAX_MS = 5 * 60_000;
const DEFAULT_FOR_MS = 24 * 3_600_000;
const DEFAULT_MAX_RETRIES = 3;
const DEFAULT_INTERVAL_MS = 10_000;

const doublingWait = durationBetween('1ms', '24d');

const retry = z
  .object({
    attempts: integer(1, MAX_ATTEMPTS).optional(),
    initial: doublingWait.optional(),
    max: doublingWait.optional(),
    for: durationBetween('1ms', '3650d').optional(),
    schedule: oneOrMany(duration)
      .refine((waits) => waits.length >= 1 && waits.length <= 1000, 'must list from 1 to 1000 waits.')
      .optional(),
  })
  .refine(({ schedule, initial, max }) => schedule === undefined || (initial ?? max) === undefined, {
    path: ['schedule'],
    error: 'gives every wait itself, so it cannot be combined with initial or max.',
  })
  .refine(({ initial = 0, max = Infinity }) => initial <= max, {
    path: ['initial'],
    error: 'must not be longer than max.',
  });

export const retryOptions = z.object({
  retry: retry.optional(),
  retries: integer(0, MAX_ATTEMPTS).optional(),
  max_retries: integer(0, MAX_ATTEMPTS).optional(),
  retry_interval: duration.optional(),
});

const SPELLINGS = [['retry'], ['retries'], ['max_retries', 'retry_interval']];

export function mixedRetrySpellings(raw: RawOptions): OptionIssue[] {
  const [first = '', ...others] = SPELLINGS.flatMap(
    (keys) => keys.find((key) => raw[key] !== undefined) ?? [],
  );
  return others.map((key) => ({
    path: [key],
    message: `cannot be combined with "${first}": both say how to retry. Keep one.`,
  }));
}

export function retryPolicy(options: z.output<typeof retryOptions>, hasTtl: boolean): RetryPolicy {
  if (options.retries !== undefined) return scheduled([0], options.retries + 1);
  if (options.max_retries !== undefined || options.retry_interval !== undefined) {
    const attempts = Math.max(options.max_retries ?? DEFAULT_MAX_RETRIES, 1);
    return scheduled([options.retry_interval ?? DEFAULT_INTERVAL_MS], attempts);
  }

  const { attempts, initial, max, for: forMs, schedule } = options.retry ?? {};
  if (schedule !== undefined) {
    return scheduled(schedule, attempts ?? (forMs === undefined ? schedule.length + 1 : Infinity), forMs);
  }
  const initialMs = initial ?? Math.min(DEFAULT_INITIAL_MS, max ?? Infinity);
  return {
    kind: 'doubling',
    initialMs,
    maxMs: max ?? Math.max(DEFAULT_MAX_MS, initialMs),
    attempts: attempts ?? Infinity,
    forMs: forMs ?? (hasTtl || attempts !== undefined ? Infinity : DEFAULT_FOR_MS),
  };
}

function scheduled(waitsMs: readonly number[], attempts: number, forMs = Infinity): RetryPolicy {
  return { kind: 'schedule', waitsMs, attempts, forMs };
}
