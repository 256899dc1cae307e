import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packageRoot } from '#common';
import { GrpcCaller, StatsServiceService } from '#contracts';
import { outfallForSuite, receiverForSuite, until } from '#testing';

const SECRET = 's3cret-in-path';
let flakyTries = 0;
const receiver = receiverForSuite(({ path }, response) => {
  const isRefused = path === '/no' || (path.startsWith('/flaky') && flakyTries++ === 0);
  response.statusCode = isRefused ? 422 : 200;
  response.end();
});
const collector = receiverForSuite();
const outfall = outfallForSuite(() => ({
  config: {
    traces: { url: collector.url, headers: { authorization: 'Bearer t' }, sample: 0 },
    sources: { app: { type: 'http' }, other: { type: 'http' } },
    drains: {
      archive: { type: 'webhook', url: `${receiver.url}/ok`, match: 'order.*' },
      billing: { type: 'webhook', url: `${receiver.url}/no`, match: 'order.paid', retries: 1 },
      flaky: {
        type: 'webhook',
        url: `${receiver.url}/flaky/${SECRET}`,
        match: 'traced',
        retry: { schedule: ['100ms'] },
      },
      stuck: {
        type: 'webhook',
        url: `${receiver.url}/no`,
        match: 'order.sent',
        retry: { schedule: ['30m'] },
      },
      puller: { type: 'http_pull', match: 'order.sent' },
    },
  },
}));

function call(method, request) {
  const { grpc, token } = JSON.parse(readFileSync(join(outfall.dataDir, 'running.json'), 'utf8'));
  const caller = new GrpcCaller(grpc, token);
  return caller
    .call(method, { drain: '', source: '', pageSize: 0, pageToken: '', ...request }, 20_000)
    .finally(() => caller.close());
}
const scrape = async () => (await fetch(`${outfall.url}/metrics`)).text();
const valueIn = (text, series) =>
  Number(
    text
      .split('\n')
      .find((line) => line.startsWith(`${series} `))
      ?.slice(series.length),
  );

describe('stats', () => {
  test('counts by source, drain and state, and times the deliveries', async () => {
    const paid = { event_type: 'order.paid', event_id: 'p', data: {} };
    await outfall.post('app', [
      paid,
      paid,
      { event_type: 'order.sent', data: {} },
      { event_type: 'noise', data: {} },
    ]);
    const counts = {
      accepted: 4,
      duplicates: 1,
      unmatched: 1,
      routed: 5,
      delivered: 2,
      failedAttempts: 3,
      deadLettered: 1,
    };
    await until('the rollups', async () => {
      expect((await call(StatsServiceService.getStats, {})).total).toMatchObject(counts);
      return true;
    });

    const { sources, drains } = (await outfall.cli('stats', '--json')).json();
    const named = (list) => Object.fromEntries(list.map(({ name, figures }) => [name, figures]));
    expect(named(sources)).toMatchObject({ app: { accepted: 4 }, other: { accepted: 0 } });
    expect(named(drains)).toMatchObject({
      archive: { routed: 2, delivered: 2, time_to_delivery: { count: 2 } },
      billing: { delivered: 0, failed_attempts: 2, dead_lettered: 1, attempt_time: { count: 2 } },
    });
  });

  test('shows one drain by minute', async () => {
    const lines = (await outfall.cli('stats', '--drain', 'archive', '--since', '5m')).stdout
      .trimEnd()
      .split('\n');
    expect(lines).toHaveLength(8);
    expect(lines[0]).toMatch(/^MINUTE +ROUTED +REPLAYED +DELIVERED .* P99$/);
    expect(lines[7]).toMatch(/^in all +2 +0 +2 +0 +0 +0 +[\d.]+ m?s /);
  });

  test('pages the drains, and names a misspelt one', async () => {
    const first = await call(StatsServiceService.listDrainStats, { pageSize: 3 });
    const second = await call(StatsServiceService.listDrainStats, {
      pageSize: 3,
      pageToken: first.nextPageToken,
    });
    expect(new Set([...first.drains, ...second.drains].map(({ name }) => name)).size).toBe(5);
    expect(second.nextPageToken).toBe('');
    await expect(call(StatsServiceService.getStats, { drain: 'biling' })).rejects.toThrow(
      'Did you mean "billing"?',
    );
  });
});

describe('metrics', () => {
  test('show lag, the backlog with its age, breakers and the time to delivery', async () => {
    const text = await until('the backlog', async () => {
      const text = await scrape();
      return (
        valueIn(text, 'outfall_backlog_age_seconds') > 0 &&
        valueIn(text, 'outfall_mailbox_deliveries') === 1 &&
        valueIn(text, 'outfall_kept_dead_letters') === 1 &&
        valueIn(text, 'outfall_stage_lag_blocks{stage="delivery-host"}') === 0 &&
        valueIn(text, 'outfall_drains{state="active"}') > 0 &&
        text
      );
    });
    const expected = {
      outfall_backlog_deliveries: 1,
      outfall_time_to_delivery_seconds_count: 2,
      outfall_attempt_duration_seconds_count: 5,
      outfall_open_breakers: 0,
      'outfall_drains{state="active"}': 5,
      'outfall_stage_lag_blocks{stage="delivery-host"}': 0,
    };
    expect(
      Object.fromEntries(Object.keys(expected).map((series) => [series, valueIn(text, series)])),
    ).toEqual(expected);
    expect(valueIn(text, 'outfall_backlog_age_seconds')).toBeLessThan(600);
  });

  test('are those of the reference, with its types and labels', async () => {
    const page = readFileSync(join(packageRoot(), 'docs/metrics.md'), 'utf8');
    const rows = [...page.matchAll(/^\| `(outfall_\w+)(?:\{(.*?)\})?` +\| (\w+) /gm)];
    const text = await scrape();
    const live = [...text.matchAll(/^# TYPE (outfall_\w+) (\w+)$/gm)].map(
      ([, name, type]) => `${name} ${type}`,
    );
    expect(live.sort()).toEqual(rows.map(([, name, , type]) => `${name} ${type}`).sort());

    const labelsOf = new Map(rows.map(([, name, labels = '']) => [name, labels.split(',')]));
    const undocumented = [...text.matchAll(/^(outfall_\w+?)(?:_bucket|_sum|_count)?\{(.*)\} /gm)].flatMap(
      ([line, name, labels]) =>
        [...labels.matchAll(/(\w+)="/g)].some(
          ([, label]) => label !== 'le' && !labelsOf.get(name)?.includes(label),
        )
          ? [line]
          : [],
    );
    expect(undocumented).toEqual([]);
  });
});

describe('traces', () => {
  const root = createRequire(import.meta.url)('@opentelemetry/otlp-transformer/build/src/generated/root.js');
  const { ExportTraceServiceRequest } = root.opentelemetry.proto.collector.trace.v1;
  const hex = (bytes) => Buffer.from(bytes).toString('hex');
  const spans = () =>
    collector.requests
      .flatMap(({ body }) => ExportTraceServiceRequest.decode(body).resourceSpans)
      .flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }) => spans))
      .map(({ name, traceId, spanId, parentSpanId, status, attributes }) => ({
        name,
        trace: hex(traceId),
        id: hex(spanId),
        parent: hex(parentSpanId),
        failed: status.code === 2,
        ...Object.fromEntries(
          attributes.map(({ key, value }) => [key, value.stringValue || Number(value.intValue)]),
        ),
      }));

  test('continue a traceparent from ingest to each attempt, through the backlog', async () => {
    const [trace, parent] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
    await outfall.post(
      'other',
      { event_type: 'noise' },
      { traceparent: `00-${'1'.repeat(32)}-${parent}-00` },
    );
    await outfall.post('other', { event_type: 'noise' }, { traceparent: 'nonsense' });
    await outfall.post(
      'app',
      { event_type: 'traced', data: { word: 'private' } },
      { traceparent: `00-${trace}-${parent}-01` },
    );
    await until('four spans', () => spans().length >= 4);

    const ingest = spans().find(({ name }) => name === 'ingest');
    const child = { trace, parent: ingest.id, 'outfall.event.count': 1 };
    expect(ingest).toMatchObject({ trace, parent, 'outfall.source': 'app' });
    expect(
      spans()
        .filter(({ name }) => name !== 'ingest')
        .sort((a, b) => b.name.localeCompare(a.name)),
    ).toMatchObject([
      { ...child, name: 'route' },
      { ...child, name: 'attempt', failed: true, 'outfall.drain': 'flaky', 'outfall.status': 422 },
      { ...child, name: 'attempt', failed: false, 'outfall.attempt': 2 },
    ]);
    expect(spans()).toHaveLength(4);
    expect(collector.requests[0]).toMatchObject({
      path: '/v1/traces',
      headers: { authorization: 'Bearer t' },
    });
    expect(Buffer.concat(collector.requests.map(({ body }) => body)).toString()).not.toMatch(
      /s3cret|private/,
    );
    expect(receiver.requests.at(-1).json().data).toEqual({ word: 'private' });
  });
});
