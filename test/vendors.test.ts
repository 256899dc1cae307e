import { describe, expect, it } from 'vitest';
import {
  axiomRules,
  datadogRules,
  demand,
  discordRules,
  otlpRules,
  outfallForSuite,
  POISON,
  receiverForSuite,
  s3EmulatorForSuite,
  slackRules,
  until,
  vendorForSuite,
} from '#testing';
import { numbered } from './support.js';

const slack = vendorForSuite(slackRules);
const discord = vendorForSuite(discordRules);
const datadog = vendorForSuite(datadogRules);
const axiom = vendorForSuite(axiomRules);
const collector = vendorForSuite((request, keep) => {
  demand(request.body.length < 20_000, 413, 'too large');
  return otlpRules(request, keep);
});
const store = s3EmulatorForSuite();

/** Stands before the store. While `holding`, an upload neither reaches it nor gets an answer. */
const uploads = { holding: false, held: 0 };
const gateway = receiverForSuite(async ({ path, headers, body }, response) => {
  if (uploads.holding) return uploads.held++;
  // The store may close, at the end of the suite, while a repeated upload is on its way.
  const { status } = await fetch(store.url + path, { method: 'PUT', headers, body }).catch(() => ({
    status: 502,
  }));
  return response.writeHead(status).end();
});

const monitors = {
  datadog: vendorForSuite(datadogRules),
  axiom: vendorForSuite(axiomRules),
  otlp: vendorForSuite(otlpRules),
};
const plain = receiverForSuite(({ path }, response) =>
  response.writeHead(path === '/flop' ? 500 : 200).end(),
);
const watching = { stream: 'telemetry', filter: 'data.drain:flop || data.drain:fine' };
const promptly = { ...watching, batch: { linger: '100ms' } };

const quick = { rate_limit: '100/s' };
const outfall = outfallForSuite(() => ({
  config: {
    sources: { app: { type: 'http' } },
    drains: {
      slack: { url: slack.url, match: 'slack', ...quick },
      discord: { url: `${discord.url}?wait=true`, match: 'discord', frequency: '1s' },
      datadog: { url: datadog.url, api_key: 'key', match: 'datadog', batch: { linger: '100ms' } },
      axiom: { url: `${axiom.url}/v1/ingest/logs`, dataset: 'logs', token: 'token', match: 'axiom' },
      counts: {
        type: 'axiom',
        url: axiom.url + '/v1/ingest/logs',
        dataset: 'logs',
        token: 'token',
        match: 'counted',
        frequency: '1s',
        count_only: true,
      },
      otlp: { url: collector.url, encoding: 'protobuf', match: 'otlp', batch: { linger: '100ms' } },
      fine: { url: `${plain.url}/fine`, match: 'watched' },
      flop: { url: `${plain.url}/flop`, match: 'watched', retries: 0 },
      'to-http': { url: `${plain.url}/monitor`, ...watching },
      'to-s3': { type: 's3', bucket: 'cold', endpoint: plain.url, ...store.keys, gzip: false, ...promptly },
      'to-datadog': { type: 'datadog', url: monitors.datadog.url, api_key: 'key', ...promptly },
      'to-axiom': {
        type: 'axiom',
        url: `${monitors.axiom.url}/v1/ingest/logs`,
        dataset: 'logs',
        token: 'token',
        ...promptly,
      },
      'to-otlp': { type: 'otlp', url: monitors.otlp.url, ...promptly },
      archive: {
        url: 's3://events/{{.event_type}}',
        endpoint: gateway.url,
        ...store.keys,
        match: ['busy', 'quiet'],
        batch: { size: 200, linger: '300ms' },
      },
    },
  },
}));

async function post(type, count, dataOf = (n) => ({ n })) {
  const events = numbered(count, 0, (n) => ({ event_id: undefined, type, data: dataOf(n) }));
  return (await outfall.post('app', events)).json.ids;
}

const storyWith = (id, words) =>
  until(`the story of ${id} to say ${words}`, async () => {
    const { stdout } = await outfall.cli('event', String(id));
    return stdout.includes(words) ? stdout : undefined;
  });

describe('through the whole chain', () => {
  it('slack gets a burst in batches, without the one event that it refuses', async () => {
    const ids = await post('slack', 30, (n) => ({ message: n === 7 ? POISON : `<!channel> no. ${n}` }));
    await until('29 events', () => slack.kept.join().match(/<!channel> no/g)?.length === 29);
    expect(slack.kept.length).toBeLessThan(29);
    expect(await storyWith(ids[7], 'dead-lettered')).toContain('HTTP 400');
  });

  it('discord gets a digest', async () => {
    await post('discord', 3);
    await until('the digest', () => discord.kept.some(({ description }) => description.includes('n: 2')));
    expect(discord.kept[0].title).toMatch(/^discord: \d events? in 1 second$/);
  });

  it('datadog gets more than a request holds, without the entry that it would cut', async () => {
    const ids = await post('datadog', 2500, (n) => (n === 9 ? { a: 'x'.repeat(1_000_000) } : { n }));
    await until('2,499 entries', () => datadog.kept.length >= 2499);
    expect(datadog.kept.map((row) => JSON.parse(row).event.id).sort()).toEqual(ids.toSpliced(9, 1).sort());
    expect(await storyWith(ids[9], 'dead-lettered')).toContain('Datadog would cut it');
  });

  it("axiom's partial success is recorded, and nothing is sent again", async () => {
    const ids = await post('axiom', 5, (n) => (n === 2 ? { ['k'.repeat(201)]: 1 } : { n }));
    expect(await storyWith(ids[0], 'dropped 1 of the batch')).toContain('field name too long');
    expect([axiom.requests.length, axiom.kept.length]).toEqual([1, 4]);
  });

  it('axiom gets the counts of a digest as an entry', async () => {
    await post('counted', 3);
    await until('the entry', () => axiom.kept.length > 4);
    expect(JSON.stringify(axiom.kept[4])).toMatch(/outfall\.digest.*timeseries/);
  });

  it('a collector that finds a batch too large gets it in parts', async () => {
    const ids = await post('otlp', 400);
    await until('400 records', () => collector.kept.length >= 400);
    expect(collector.requests.some(({ body }) => body.length >= 20_000)).toBe(true);
    expect(collector.kept.map(({ attributes }) => Number(attributes[0].value.intValue)).sort()).toEqual(
      ids.sort(),
    );
  });
});

it("sends Hooksbase's five lifecycle events to each of its five kinds of sink, without the payload", async () => {
  await post('watched', 1, () => ({ card: 'card-4242' }));
  const bodiesAt = (start) =>
    plain.requests.filter(({ path }) => path.startsWith(start)).map(({ body }) => String(body));
  const sinks = [
    () => bodiesAt('/monitor'),
    () => bodiesAt('/cold/'),
    ...Object.values(monitors).map(
      ({ kept }) =>
        () =>
          kept,
    ),
  ];
  const types = [
    'delivery.created',
    'attempt.completed',
    'delivery.succeeded',
    'delivery.failed',
    'delivery.dlq_entered',
  ];
  for (const [index, received] of sinks.entries()) {
    const text = () => JSON.stringify(received());
    await until(`every type at sink ${index}`, () => types.every((type) => text().includes(type)));
    expect(text()).not.toContain('card-4242');
  }
});

describe('s3', () => {
  const storedIds = async (prefix) => {
    const lines = (await store.objects(`${prefix}/`)).flatMap(({ text }) => text.trimEnd().split('\n'));
    return new Set(lines.map((line) => JSON.parse(line).id));
  };
  const stored = (prefix, ids) =>
    until(`${ids.length} events under ${prefix}`, async () => {
      const found = await storedIds(prefix);
      return ids.every((id) => found.has(id));
    });

  it('flushes a quiet prefix while another stays busy', async () => {
    const busy = await post('busy', 250);
    const [quiet] = await post('quiet', 1);
    await until('the quiet event', async () => {
      busy.push(...(await post('busy', 20)));
      return (await storedIds('quiet')).has(quiet);
    });
    await stored('busy', busy);
    expect(await storedIds('quiet')).toEqual(new Set([quiet]));
    expect(await storedIds('busy')).toEqual(new Set(busy));
  });

  it('holds every id after a kill during an upload', async () => {
    uploads.holding = true;
    const [busy, quiet] = [await post('busy', 500), await post('quiet', 1)];
    await until('an upload in flight', () => uploads.held > 0);
    await outfall.kill();
    expect((await storedIds('busy')).has(busy[0])).toBe(false);
    uploads.holding = false;
    await outfall.restart();
    await stored('busy', busy);
    await stored('quiet', quiet);
  });
});
