import { z } from 'zod';
import type { OptionIssue } from '../errors.js';
import { byteSizeBetween, durationBetween, integer } from '../schema/quantities.js';
import { switchable } from '../schema/values.js';
import type { BatchPolicy } from './drain-spec.js';
import type { DrainType } from './drain-type.js';

const USUAL: BatchPolicy = { size: 100, bytes: 2 ** 20, lingerMs: 100 };

const limits = z.object({
  size: integer(1, 25_000).optional(),
  bytes: byteSizeBetween('1B', '64MiB').optional(),
  linger: durationBetween('0s', '1h').optional(),
});

export const batchOption = switchable(limits);

type WrittenBatch = z.output<typeof batchOption>;

export function batchPolicy(
  written: WrittenBatch,
  byDefault: Partial<BatchPolicy> | undefined,
  caps: DrainType['batchCaps'],
): BatchPolicy | undefined {
  if (written === null || (written ?? byDefault) === undefined) return undefined;
  const usual = { ...USUAL, ...byDefault };
  return {
    size: written?.size ?? Math.min(usual.size, caps?.size ?? Infinity),
    bytes: written?.bytes ?? Math.min(usual.bytes, caps?.bytes ?? Infinity),
    lingerMs: written?.linger ?? usual.lingerMs,
  };
}

export function batchIssues(written: WrittenBatch, { type, batchCaps }: DrainType): OptionIssue[] {
  if (!written || !batchCaps) return [];
  if (batchCaps.size === 1) {
    return [{ path: ['batch'], message: `cannot be used: ${type} takes one event at a time.` }];
  }
  return (['size', 'bytes'] as const)
    .filter((key) => (written[key] ?? 0) > batchCaps[key])
    .map((key) => ({
      path: ['batch', key],
      message: `must be at most ${batchCaps[key]}, which is all that ${type} takes at once.`,
    }));
}
