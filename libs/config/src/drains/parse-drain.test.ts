import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { duration, InvalidOptionsError, mapOf, parseDrain, text } from '../index.js';

const hookOptions = z
  .strictObject({
    url: text.refine((url) => !url.includes('@'), 'must not hold a password.').optional(),
    headers: mapOf(text).optional(),
    tls: z.strictObject({ handshake: duration.prefault('5s') }).optional(),
    auth: z.union([z.literal(false), z.object({ user: text })]).optional(),
  })
  .refine(({ url, tls }) => !tls || !!url, { path: ['tls'], message: 'needs a url.' });

const types = [
  {
    type: 'hook',
    family: 'http',
    urlSchemes: ['https:'],
    options: hookOptions,
    defaults: { order: 'none', ttlEnabled: true },
  },
  {
    type: 'lines',
    family: 'socket',
    urlSchemes: [],
    options: z.object({}),
    defaults: { order: 'strict', ttlEnabled: false },
  },
  {
    type: 'pull',
    family: 'pull',
    urlSchemes: [],
    options: z.object({}),
    defaults: { order: 'none', ttlEnabled: false },
  },
] as const;

const policy = (raw, name = 'lines') => parseDrain(name, raw, types).policy;
const [HOUR, DAY] = [3_600_000, 86_400_000];

it('fills in the defaults', () => {
  expect(parseDrain('a', { url: 'HTTPS://a.test' }, types)).toEqual({
    type: 'hook',
    family: 'http',
    enabled: true,
    stream: 'events',
    selection: {},
    options: { url: 'HTTPS://a.test' },
    policy: {
      retry: { kind: 'doubling', initialMs: 1000, maxMs: 300_000, attempts: Infinity, forMs: Infinity },
      ttl: { defaultMs: HOUR, byPattern: new Map() },
      breaker: {
        threshold: 50,
        minAttempts: 10,
        windowMs: 30_000,
        resetMs: 1000,
        maxResetMs: 15_000,
        rampMs: 2000,
      },
      timeoutMs: 10_000,
      concurrency: 32,
      order: 'none',
      shards: 1,
      maxBacklog: 5_000_000,
    },
  });
});

it('prefers the type option to the name', () => {
  expect(parseDrain('hook', { type: 'lines' }, types).type).toBe('lines');
});

it('reads the selection', () => {
  const select = (raw) => parseDrain('hook', raw, types).selection;
  expect(select({ match: 'a.*', event_types: ['b'], prefix: 'c', sources: 'd' })).toEqual({
    match: ['a.*'],
    eventTypes: ['b'],
    prefixes: ['c'],
    sources: ['d'],
  });
  expect(select({ match: [], event_types: [], prefix: [] })).toEqual({ match: [] });
});

describe('policy', () => {
  it.each([
    [{}, { kind: 'doubling', attempts: Infinity, forMs: DAY }],
    [{ retry: { attempts: 4 } }, { attempts: 4, forMs: Infinity }],
    [{ retry: { initial: '1h' } }, { initialMs: HOUR, maxMs: HOUR }],
    [{ retry: { max: '50ms' } }, { initialMs: 50, maxMs: 50 }],
    [
      { retry: { schedule: [1, '1h'] } },
      { kind: 'schedule', waitsMs: [1000, HOUR], attempts: 3, forMs: Infinity },
    ],
    [{ retry: { schedule: [1], for: '1h' } }, { attempts: Infinity, forMs: HOUR }],
    [{ retry: { schedule: [1], attempts: 9 } }, { attempts: 9 }],
    [{ retries: 2 }, { waitsMs: [0], attempts: 3 }],
    [{ max_retries: 0 }, { waitsMs: [10_000], attempts: 1 }],
    [{ retry_interval: 2 }, { waitsMs: [2000], attempts: 3 }],
  ])('retries %j', (raw, retry) => expect(policy(raw).retry).toMatchObject(retry));

  it('turns TTL on when one is given, unless it is switched off', () => {
    expect(policy({}).ttl).toBeUndefined();
    expect(policy({ default_ttl: '30d' }).ttl.defaultMs).toBe(30 * DAY);
    expect(policy({ event_ttl: { ['__proto__']: '1d' } }).ttl.byPattern).toEqual(
      new Map([['__proto__', DAY]]),
    );
    expect(policy({ default_ttl: '1d', ttl_enabled: false }, 'hook').ttl).toBeUndefined();
  });

  it('fits the breaker to the timeout and the reset', () => {
    expect(policy({ timeout: '1m', breaker: { reset: '20s' } }).breaker).toMatchObject({
      windowMs: 180_000,
      maxResetMs: 20_000,
    });
    for (const breaker of [false, 'off', { enabled: false }])
      expect(policy({ breaker }).breaker).toBeUndefined();
  });

  it('reads batch, rate and shards', () => {
    expect(policy({ batch: { size: 5 }, rate_limit: '5/10s', order: 'entity', shards: 2 })).toMatchObject({
      batch: { size: 5, bytes: 2 ** 20, lingerMs: 100 },
      ratePerSecond: 0.5,
      order: 'entity',
      shards: 2,
    });
  });
});

describe('mistakes', () => {
  it.each([
    ['hok', {}, ['type'], /is required.*Did you mean "hook"/],
    ['a', { type: 'line', url: 'x' }, ['type'], /Did you mean "lines"/],
    ['a', { url: 'ftp://a.test' }, ['type'], /known scheme/],
    ['a\n', { type: 'hook' }, [], /^column 2: .*control character/],
    ['a'.repeat(121), { type: 'hook' }, [], /^column 121: .*120/],
    [' ', { type: 'hook' }, [], /blank/],
    ['hook', { url: 'https://a:b@a.test' }, ['url'], /must not hold a password/],
    ['hook', { tls: {} }, ['tls'], /needs a url/],
    ['hook', { url: 'a', tls: { handshak: 1 } }, ['tls', 'handshak'], /Did you mean "handshake"/],
    ['hook', { auth: { user: [] } }, ['auth', 'user'], /must be text/],
    ['hook', { headers: { A: null } }, ['headers', 'A'], /has no value/],
    ['hook', { filtre: 'a' }, ['filtre'], /unknown key.*"filter"/],
    ['hook', { retry: { timeout: 1 } }, ['retry', 'timeout'], /one level up/],
    ['hook', { retry: {}, max_retries: 1 }, ['max_retries'], /combined with "retry"/],
    ['hook', { retry: { schedule: [1], max: 1 } }, ['retry', 'schedule'], /cannot be combined/],
    ['hook', { retry: { schedule: [] } }, ['retry', 'schedule'], /from 1 to/],
    ['hook', { retry: { initial: 2, max: 1 } }, ['retry', 'initial'], /longer than max/],
    ['hook', { retry: { max: '25d' } }, ['retry', 'max'], /to 24d/],
    ['hook', { batch: { size: 25_001 } }, ['batch', 'size'], /to 25000/],
    ['hook', { order: 'stict' }, ['order'], /Did you mean "strict"/],
    ['hook', { event_types: 'a.*' }, ['event_types', 0], /Did you mean "match"/],
    ['lines', { shards: 2 }, ['shards'], /strict order/],
    ['pull', { shards: 2 }, ['shards'], /read from/],
  ])('%j with %j', (name, raw, path, message) => {
    const issues = [{ path, message: expect.stringMatching(message) }];
    expect(() => parseDrain(name, raw, types)).toThrow(expect.objectContaining({ issues }));
  });

  it('meets any JSON with a spec or a list of issues', () => {
    const keys = fc.constantFrom(
      'type',
      'url',
      'tls',
      'match',
      'retry',
      'breaker',
      'batch',
      'event_ttl',
      'order',
      'constructor',
    );
    const property = fc.property(fc.dictionary(keys, fc.jsonValue({ maxDepth: 2 })), (raw) => {
      try {
        return parseDrain('hook', raw, types).type === 'hook';
      } catch (error) {
        return error instanceof InvalidOptionsError && error.issues.length > 0;
      }
    });
    expect(fc.check(property, { seed: 1, numRuns: 200 }).counterexample).toBeNull();
  });
});
