import type { RetryLimits } from '../config.js';
import { durationBetween } from '../schema/quantities.js';
import { mapOf, section } from '../schema/values.js';

const TENANT_PREFIX = 'appdrain.';

const DEFAULTS: RetryLimits = new Map([
  [TENANT_PREFIX, 24 * 3_600_000],
  ['tmp.', 25 * 60_000],
]);

/** The file's `retrylimits`, over the defaults. An outage is forgotten after 20 minutes, hence the least. */
export const retryLimitsSetting = section(mapOf(durationBetween('21m', '3650d'))).transform(
  (written): RetryLimits => new Map([...DEFAULTS, ...written]),
);

/**
 * How long a line drain reconnects, by the longest prefix of its name; null is for ever. A tenant's drain
 * cannot get more than `appdrain.` by its choice of name.
 */
export function retryLimitOf(limits: RetryLimits, name: string, isTenants: boolean): number | null {
  const [byName] = [...limits]
    .filter(([prefix]) => name.startsWith(prefix))
    .sort(([a], [b]) => b.length - a.length);
  const limitMs = Math.min(
    byName?.[1] ?? Infinity,
    (isTenants ? limits.get(TENANT_PREFIX) : undefined) ?? Infinity,
  );
  return limitMs === Infinity ? null : limitMs;
}
