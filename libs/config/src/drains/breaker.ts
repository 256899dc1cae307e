import { z } from 'zod';
import { duration, durationBetween, integer } from '../schema/quantities.js';
import { flag, switchable } from '../schema/values.js';
import type { BreakerPolicy } from './drain-spec.js';

const SHORTEST_DEFAULT_WINDOW_MS = 30_000;
const DEFAULT_RESET_MS = 1000;
const DEFAULT_MAX_RESET_MS = 15_000;

const wait = durationBetween('1ms', '24d');

const breaker = z
  .object({
    enabled: flag.default(true),
    threshold: integer(0, 99).default(50),
    min_attempts: integer(1, 1_000_000).default(10),
    window: durationBetween('100ms', '24d').optional(),
    reset: wait.optional(),
    max_reset: wait.optional(),
    ramp: duration.prefault('2s'),
  })
  .refine(({ reset = 0, max_reset: maxReset = Infinity }) => reset <= maxReset, {
    path: ['reset'],
    error: 'must not be longer than max_reset.',
  });

export const breakerOption = switchable(breaker);

const USUAL = breaker.parse({});

export function breakerPolicy(
  written: z.output<typeof breakerOption>,
  onByDefault: boolean,
  timeoutMs: number,
): BreakerPolicy | undefined {
  const options = written === undefined && onByDefault ? USUAL : written;
  if (!options?.enabled) return undefined;
  const resetMs = options.reset ?? Math.min(DEFAULT_RESET_MS, options.max_reset ?? Infinity);
  return {
    threshold: options.threshold,
    minAttempts: options.min_attempts,
    // A window shorter than a few timeouts would forget each one before the next arrived.
    windowMs: options.window ?? Math.max(SHORTEST_DEFAULT_WINDOW_MS, 3 * timeoutMs),
    resetMs,
    maxResetMs: options.max_reset ?? Math.max(DEFAULT_MAX_RESET_MS, resetMs),
    rampMs: options.ramp,
  };
}
