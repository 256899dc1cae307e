import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import type { RawOptions } from '../raw-options.js';
import type { DrainType } from './drain-type.js';
import { parseDrain } from './parse-drain.js';
import { retryLimitOf, retryLimitsSetting } from './retry-limits.js';

const plain: DrainType = {
  type: 'plain',
  family: 'http',
  urlSchemes: [],
  options: z.object({ quick: z.boolean().optional() }),
  defaults: { order: 'none', ttlEnabled: false },
};
const TYPES: DrainType[] = [
  {
    ...plain,
    aliases: ['simple'],
    defaultsFor: ({ quick }: RawOptions) => (quick ? { timeoutMs: 4000 } : {}),
  },
  { ...plain, type: 'single', batchCaps: { size: 1, bytes: 1000 } },
  { ...plain, type: 'lines', writesLines: true },
  {
    ...plain,
    type: 'vendor',
    takesDigests: true,
    defaults: { ...plain.defaults, batch: { size: 500 } },
    batchCaps: { size: 1000, bytes: 5000 },
  },
];
const policyOf = (type: string, options: RawOptions = {}) => parseDrain(type, options, TYPES).policy;

it('knows a type by its alias, and takes the defaults that follow from its options', () => {
  expect(parseDrain('simple', {}, TYPES).type).toBe('plain');
  expect(parseDrain('any', { type: 'simple' }, TYPES).type).toBe('plain');
  const timeouts = [{}, { quick: true }, { quick: true, timeout: 1 }].map(
    (one) => policyOf('plain', one).timeoutMs,
  );
  expect(timeouts).toEqual([10_000, 4000, 1000]);
});

it("batches by a type's default, within its caps, unless told not to", () => {
  expect(policyOf('vendor').batch).toEqual({ size: 500, bytes: 5000, lingerMs: 100 });
  expect(policyOf('vendor', { batch: { linger: 1 } }).batch).toEqual({
    size: 500,
    bytes: 5000,
    lingerMs: 1000,
  });
  expect(policyOf('vendor', { batch: false }).batch).toBeUndefined();
});

it('has a line drain reconnect, in place of the breaker, unless it says how to retry', () => {
  expect(policyOf('lines')).toMatchObject({ reconnects: true, breaker: undefined });
  expect(policyOf('lines', { breaker: true })).toMatchObject({
    reconnects: true,
    breaker: { threshold: 50 },
  });
  expect(policyOf('lines', { retries: 0 })).toMatchObject({
    reconnects: undefined,
    breaker: { threshold: 50 },
  });
});

it.each([
  ['60', '1 minute'],
  ['10 minutes', '10 minutes'],
  ['1h30m', '90 minutes'],
  ['24h', '1 day'],
  ['1500ms', '1.5 seconds'],
])('calls a frequency of %s "%s"', (frequency, words) => {
  expect(policyOf('vendor', { frequency })).toMatchObject({ batch: undefined, digest: { frequency: words } });
});

it.each([
  ['vendor', { batch: { size: 1001 } }, /batch.size: must be at most 1000/],
  ['vendor', { batch: { bytes: '1MB' } }, /batch.bytes: must be at most 5000/],
  ['vendor', { batch: null }, /batch: must be a mapping/],
  ['single', { batch: true }, /takes one event at a time/],
  ['plain', { frequency: 60 }, /plain sends no digests/],
  ['vendor', { min_count: 2 }, /min_count: is about digests/],
  ['vendor', { frequency: 60, batch: true }, /batch: cannot be combined with frequency/],
  ['vendor', { frequency: 60, shards: 2 }, /shards: cannot be combined with frequency/],
  ['vendor', { frequency: 60, timezone: 'Mars/Olympus' }, /timezone: must be an IANA time zone/],
  ['vendor', { frequency: 0 }, /frequency: must be a duration/],
])('refuses %s with %j', (type, options, message) => {
  expect(() => policyOf(type, options)).toThrow(message);
});

describe('retrylimits', () => {
  const limits = retryLimitsSetting.parse({ paper: '48h', 'papertrail-eu': '1h' });

  it.each([
    ['logs', false, null],
    ['tmp.tail', false, 25],
    ['appdrain.7.logs', false, 1440],
    ['papertrail', false, 2880],
    ['papertrail-eu-2', false, 60],
    ['papertrail', true, 1440],
    ['tmp.tail', true, 25],
  ])("gives %s (a tenant's: %s) %s minutes", (name, isTenants, minutes) => {
    expect(retryLimitOf(limits, name, isTenants)).toBe(minutes && minutes * 60_000);
  });

  it('refuses less than 21 minutes', () => {
    expect(() => retryLimitsSetting.parse({ a: '20m' })).toThrow(/from 21m/);
  });
});
