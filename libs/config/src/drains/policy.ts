import { z } from 'zod';
import type { OptionIssue } from '../errors.js';
import { durationBetween, integer, rate } from '../schema/quantities.js';
import { batchOption, batchPolicy } from './batch.js';
import { breakerOption, breakerPolicy } from './breaker.js';
import { digestOptions, digestPolicy } from './digest.js';
import type { DeliveryPolicy, Family } from './drain-spec.js';
import type { DrainType } from './drain-type.js';
import { retryOptions, retryPolicy } from './retry.js';
import { ttlOptions, ttlPolicy } from './ttl.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const DEFAULT_CONCURRENCY = 32;
/** The most that a line transport is handed at once. */
const GATHERED = { size: 2048, bytes: 2 ** 20 };

export const policyOptions = z.object({
  ...ttlOptions.shape,
  ...retryOptions.shape,
  ...digestOptions.shape,
  breaker: breakerOption,
  timeout: durationBetween('1ms', '24h').optional(),
  concurrency: integer(1, 4096).optional(),
  rate_limit: rate.optional(),
  order: z.enum(['none', 'entity', 'strict']).optional(),
  shards: integer(1, 256).default(1),
  max_backlog: integer(1, 1_000_000_000).default(5_000_000),
  batch: batchOption,
});

export function deliveryPolicy(
  options: z.output<typeof policyOptions>,
  type: DrainType,
  ownOptions: unknown,
): DeliveryPolicy {
  const defaults = { ...type.defaults, ...(ownOptions === undefined ? {} : type.defaultsFor?.(ownOptions)) };
  const timeoutMs = options.timeout ?? defaults.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  const ttl = ttlPolicy(options, defaults.ttlEnabled);
  const ratePerSecond = options.rate_limit ?? defaults.ratePerSecond;
  const digest = digestPolicy(options);
  const batch = digest ? undefined : batchPolicy(options.batch, defaults.batch, type.batchCaps);
  const saysHowToRetry =
    (options.retry ?? options.retries ?? options.max_retries ?? options.retry_interval) !== undefined;
  const reconnects = type.writesLines === true && !saysHowToRetry;
  // A rate limit counts messages, so gathering would let any number of lines through.
  const gathers =
    type.writesLines === true && !batch && options.batch !== null && ratePerSecond === undefined;
  return {
    retry: retryPolicy(options, ttl !== undefined),
    ttl,
    breaker: breakerPolicy(options.breaker, !reconnects, timeoutMs),
    timeoutMs,
    concurrency: options.concurrency ?? defaults.concurrency ?? DEFAULT_CONCURRENCY,
    ratePerSecond,
    order: options.order ?? defaults.order,
    shards: options.shards,
    maxBacklog: options.max_backlog,
    batch,
    gather: gathers ? gatherLimits(type.batchCaps) : undefined,
    reconnects: reconnects || undefined,
    digest,
  };
}

function gatherLimits({ size, bytes } = GATHERED): DeliveryPolicy['gather'] {
  return { size: Math.min(size, GATHERED.size), bytes: Math.min(bytes, GATHERED.bytes) };
}

export function shardingIssues({ shards, order, digest }: DeliveryPolicy, family: Family): OptionIssue[] {
  const refusal = (message: string): OptionIssue[] => [{ path: ['shards'], message }];
  if (shards === 1) return [];
  if (family === 'pull') return refusal('cannot be used on a drain that clients read from.');
  if (digest) return refusal('cannot be combined with frequency: a digest covers the whole drain.');
  if (order !== 'strict') return [];
  return refusal('cannot be combined with strict order. Did you mean to set "order: entity"?');
}
