import { z } from 'zod';
import { durationBetween } from '../schema/quantities.js';
import { flag, mapOf } from '../schema/values.js';
import type { TtlPolicy } from './drain-spec.js';

const DEFAULT_TTL_MS = 3_600_000;

const lifetime = durationBetween('1ms', '3650d');

export const ttlOptions = z.object({
  ttl_enabled: flag.optional(),
  default_ttl: lifetime.optional(),
  event_ttl: mapOf(lifetime).optional(),
});

export function ttlPolicy(options: z.output<typeof ttlOptions>, onByDefault: boolean): TtlPolicy | undefined {
  const { ttl_enabled: enabled, default_ttl: defaultMs, event_ttl: byPattern } = options;
  const implied = onByDefault || defaultMs !== undefined || byPattern !== undefined;
  if (!(enabled ?? implied)) return undefined;
  return { defaultMs: defaultMs ?? DEFAULT_TTL_MS, byPattern: byPattern ?? new Map() };
}
