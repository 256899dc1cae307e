import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseDrain } from '#config';
import {
  batchOf,
  conformingVendor,
  describeConformance,
  openTransport,
  s3EmulatorForSuite,
  s3Keys,
  s3Rules,
  startVendor,
} from '#testing';
import { bucketUrl } from './addresses.js';
import { s3 } from './s3.js';

const createdAt = Date.parse('2026-05-18T20:30:02.500Z');

describeConformance(
  s3,
  conformingVendor(
    s3Rules,
    (endpoint, secret) => ({ endpoint, bucket: 'events', ...s3Keys(), session_token: secret }),
    ({ text }) => text,
  ),
);

async function open(options = {}, host = '127.0.0.1') {
  const mock = await startVendor(s3Rules);
  return {
    mock,
    ...(await openTransport(s3, { endpoint: mock.urlAt(host), bucket: 'events', ...s3Keys(), ...options })),
  };
}

describe('against the emulator', () => {
  const emulator = s3EmulatorForSuite();

  it('writes gzipped NDJSON, and a retry replaces the object', async () => {
    const { send } = await openTransport(s3, {
      url: 's3://events/a/b/',
      endpoint: emulator.url,
      ...emulator.keys,
      format: 'json',
    });
    const message = batchOf(['{"n":\n1.0}', '{"n":9007199254740993}'], { createdAt });
    expect([await send(message), await send(message)]).toMatchObject([
      { kind: 'delivered' },
      { kind: 'delivered' },
    ]);
    expect(await emulator.objects('a/')).toEqual([
      {
        path: 'a/b/2026/05/18/20/20260518T203002Z-msg_batch.ndjson.gz',
        text: '{"n":1.0}\n{"n":9007199254740993}\n',
      },
    ]);
  });

  it("names the store's error", async () => {
    const { send } = await openTransport(s3, { bucket: 'missing', endpoint: emulator.url, ...emulator.keys });
    expect(await send()).toMatchObject({ kind: 'retry', error: 'HTTP 404 Not Found: NoSuchBucket' });
  });
});

it('signs a key with awkward characters', async () => {
  const { mock, send } = await open({
    key_prefix: "a b+é(1)/x=%41?#'",
    gzip: false,
    format: '{{.n}}',
    region: 'auto',
  });
  expect(await send(batchOf([{ n: 7 }], { createdAt }))).toMatchObject({ kind: 'delivered' });
  expect(decodeURIComponent(mock.kept[0].path)).toBe(
    "/events/a b+é(1)/x=%41?#'/2026/05/18/20/20260518T203002Z-msg_batch.log",
  );
  expect(mock.kept[0].text).toBe('7\n');
});

it('is refused with the wrong secret', async () => {
  const { send } = await open({ secret_access_key: 'wrong' });
  expect(await send()).toMatchObject({ kind: 'retry', error: 'HTTP 403 Forbidden: SignatureDoesNotMatch' });
});

it('asks the guard about the host with the bucket in it', async () => {
  const { send, lookedUp } = await open({ force_path_style: false }, 'store.invalid');
  expect(await send()).toMatchObject({ kind: 'delivered' });
  expect(lookedUp).toEqual(['events.store.invalid']);
});

it.each([
  ['..', '_'],
  ['../../other', '.._.._other'],
  ['', '_'],
  ['x'.repeat(99), 'x'.repeat(64)],
])('keeps the value %j within its folder', (name, folder) => {
  const keyOf = s3.batchKey(s3.options.parse({ url: 's3://events/a/{{.name}}', ...s3Keys() }));
  expect(keyOf(batchOf([{ name }], { createdAt }).events[0])).toBe(`a/${folder}/2026/05/18/20`);
});

it('rejects events whose key is too long', async () => {
  const { send } = await open({ key_prefix: '{{.a}}'.repeat(16) });
  expect(await send(batchOf([{ a: 'x'.repeat(64) }]))).toMatchObject({
    kind: 'rejected',
    error: expect.stringContaining('1024'),
  });
});

it('asks for a split when the store finds an object too large', async () => {
  const { mock, send } = await open();
  mock.answerWith({ status: 400, body: '<Error><Code>EntityTooLarge</Code></Error>' });
  expect(await send()).toMatchObject({ kind: 'too_large' });
});

it('counts a stalled upload toward the breaker', async () => {
  const { mock, send } = await open();
  mock.answerWith({ status: 400, body: '<Error><Code>RequestTimeout</Code></Error>' });
  expect(await send()).toMatchObject({ kind: 'retry', unhealthy: true });
});

it("never uses the machine's credentials", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY', 'SESSION_TOKEN'])
    vi.stubEnv(`AWS_${name}`, 'of-the-host');
  expect(() => parseDrain('archive', { url: 's3://events' }, [s3])).toThrow(/access_key_id.*is required/);
  const { mock, send } = await open();
  expect(await send()).toMatchObject({ kind: 'delivered' });
  expect(JSON.stringify(mock.requests[0].headers)).not.toContain('of-the-host');
});

it.each([
  [{ bucket: 'logs', region: 'eu-west-1' }, 'https://logs.s3.eu-west-1.amazonaws.com/'],
  [{ bucket: 'logs.example' }, 'https://s3.us-east-1.amazonaws.com/logs.example/'],
  [{ bucket: 'logs', endpoint: 'https://store.example/s3' }, 'https://store.example/s3/logs/'],
])('finds the bucket of %j', (options, url) => {
  expect(bucketUrl(s3.options.parse({ ...s3Keys(), ...options }))).toBe(url);
});

it.each([
  [{}, 'must name a bucket'],
  [{ url: 'https://store.example' }, 'goes in'],
  [{ url: 's3://events', bucket: 'other' }, 'cannot be combined'],
  [{ url: 's3://events/../other' }, 'no folder named'],
  [{ url: 's3://events/{{name}}' }, 'Did you mean'],
  [{ bucket: 'events', region: 'example.com/' }, 'must be a region'],
  [{ bucket: 'events', endpoint: 'http://127.0.0.1:9000', force_path_style: false }, 'is an IP address'],
])('refuses %j', (options, message) => {
  expect(() => s3.options.parse({ ...s3Keys(), ...options })).toThrow(message);
});
