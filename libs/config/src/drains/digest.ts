import { z } from 'zod';
import type { OptionIssue } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { durationBetween, integer } from '../schema/quantities.js';
import { flag, scalar } from '../schema/values.js';
import type { DigestPolicy } from './drain-spec.js';
import type { DrainType } from './drain-type.js';

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

function canonicalZone(timeZone: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

export const digestOptions = z.object({
  frequency: durationBetween('100ms', '31d').optional(),
  min_count: integer(1, 1_000_000_000).optional(),
  count_only: flag.optional(),
  inactivity: flag.optional(),
  timezone: scalar('an IANA time zone, such as Europe/Prague', canonicalZone).optional(),
});

export function digestPolicy(options: z.output<typeof digestOptions>): DigestPolicy | undefined {
  const { frequency, count_only: countOnly = false, inactivity = false, timezone = 'UTC' } = options;
  if (frequency === undefined) return undefined;
  const frequencyMs = Math.round(frequency);
  const minCount = options.min_count ?? (inactivity ? undefined : 1);
  return { frequencyMs, frequency: inWords(frequencyMs), minCount, countOnly, inactivity, timezone };
}

function inWords(milliseconds: number): string {
  const [unit, length] = UNITS.find(([, each]) => milliseconds % each === 0) ?? ['second', 1000];
  return `${milliseconds / length} ${unit}${milliseconds === length ? '' : 's'}`;
}

export function digestIssues(raw: RawOptions, { type, takesDigests }: DrainType): OptionIssue[] {
  const refuse = (keys: readonly string[], message: string): OptionIssue[] =>
    keys.filter((key) => raw[key] !== undefined).map((key) => ({ path: [key], message }));
  const keys = Object.keys(digestOptions.shape);
  if (!takesDigests) return refuse(keys, `cannot be used: ${type} sends no digests.`);
  if (raw.frequency === undefined)
    return refuse(keys, 'is about digests. Add a frequency, such as "1 minute".');
  return refuse(['batch'], 'cannot be combined with frequency: a digest is one request an interval.');
}
