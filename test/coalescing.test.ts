import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { pause } from '#common';
import { unpackEvents } from '#history';
import { outfallForSuite, receiverForSuite, until } from '#testing';
import { apiOf } from './api-clients.js';
import { ndjson, noLag, numbered } from './support.js';

const page = readFileSync(new URL('../docs/coalescing.md', import.meta.url), 'utf8');
const [exampleConfig, exampleInput, exampleOutput] = [...page.matchAll(/```\w+\n(.*?)\n```/gs)].map(
  ([, text]) => text,
);

const receiver = receiverForSuite();
const config = () => ({
  sources: {
    ...parse(exampleConfig).sources,
    steady: { type: 'http', coalesce: [{ match: '*', strategy: 'debounce', window: '1s', max_wait: '3s' }] },
    slow: {
      type: 'http',
      coalesce: [{ match: '*', strategy: 'debounce', window: '1h', aggregation: 'collect' }],
    },
  },
  drains: { all: { url: receiver.url } },
});
const outfall = outfallForSuite(() => ({ config: config() }));

const from = (source) => receiver.requests.filter((request) => request.json().source.name === source);
const pending = async (...flags) => (await outfall.cli('pending-events', '--json', ...flags)).json();

/** Begun before the first test, so that the others run during its ten seconds. */
let steadyTraffic;
beforeAll(() => {
  steadyTraffic = (async () => {
    for (let n = 1; n <= 50; n++) {
      await Promise.all([outfall.post('steady', { entity_id: 'file', data: { n } }), pause(200)]);
    }
  })();
  // Its test reports a failure. When that test is filtered out, Outfall may stop under it.
  steadyTraffic.catch(() => undefined);
});

it("does what the manual's example says, and tells the story of a member", async () => {
  const [member] = (await outfall.post('app', exampleInput)).json.ids;
  const expected = exampleOutput.split('\n');
  await until('the events', () => from('app').length >= expected.length);
  const shown = from('app').map(({ body }) =>
    body.toString().replace(/^.*("event_type":.*),"created_at":"[^"]*"(.*),"source":.*$/, '{$1$2}'),
  );
  expect(shown.sort()).toEqual(expected.sort());

  const merged = from('app')
    .map((request) => request.json())
    .find(({ entity_id }) => entity_id === 'notes.txt');
  expect(merged.meta).toMatchObject({ coalesced: true, coalesced_count: 2 });
  const story = await until('the whole story', async () => {
    const { stdout } = await outfall.cli('event', String(member));
    return stdout.includes('delivered') && stdout;
  });
  expect(story).toContain(`merged into event ${merged.id}\n\nEvent ${merged.id}\n`);
  expect((await outfall.cli('event', merged.event_id, '--json')).json().events).toMatchObject([
    { id: merged.id, receipt: { via: 'coalescing' }, deliveries: [{ drain: 'all', state: 'delivered' }] },
  ]);

  const rows = await outfall.sql(
    'SELECT heads, payloads FROM history_events JOIN history_payloads USING (stored_at, block)',
  );
  const stored = (await Promise.all(rows.map(unpackEvents)))
    .flat()
    .filter(({ event }) => event.id === merged.id);
  expect(stored.map(({ event }) => event.data.toString())).toEqual(['{"version":2}']);
});

it('lists open windows a page at a time', async () => {
  const events = ['a', 'b\u001b[2J', 'a', 'c'].map((entity_id) => ({
    event_type: 'listed',
    entity_id,
    data: {},
  }));
  const { ids } = (await outfall.post('slow', events)).json;
  const first = await until('the windows', async () => {
    const listing = await pending('--source', 'slow', '--limit', '2');
    return listing.total === 3 && listing;
  });
  expect(first.windows).toMatchObject([
    {
      source: 'slow',
      event_type: 'listed',
      entity_id: 'a',
      count: 2,
      aggregation: 'collect',
      first_id: ids[0],
    },
    { count: 1, first_id: ids[1] },
  ]);
  expect(Date.parse(first.windows[0].due_at) - Date.parse(first.windows[0].last_seen_at)).toBe(3_600_000);
  expect(await pending('--source', 'slow', '--cursor', first.next_cursor)).toMatchObject({
    windows: [{ entity_id: 'c' }],
    next_cursor: null,
  });
  const typed = await outfall.cli('pending-events', '-j', '-n', '1', '--event-type', 'listed');
  expect(typed.json()).toMatchObject({ total: 3, windows: [{ entity_id: 'a' }] });
  const windowsOf = (type) => apiOf(outfall).call('ListWindows', { type });
  expect(await windowsOf('listed.*')).toMatchObject({ total: 0, windows: [] });
  await expect(windowsOf('li*ed')).rejects.toThrow('must be an exact type');
  expect((await outfall.cli('pending-events')).stdout).toMatch(/^slow +listed +b\\u001b\[2J +1 +collect/m);
  expect((await outfall.cli('pending-events', '--source', 'slw')).stderr).toContain('Did you mean "slow"?');
  await until('the story says so', async () =>
    (await outfall.cli('event', String(ids[0]))).stdout.includes('waiting in a coalescing window'),
  );
});

it('emits at max_wait under steady traffic, the last time with the final state', async () => {
  await steadyTraffic;
  const counted = () =>
    from('steady').reduce((sum, request) => sum + (request.json().meta.coalesced_count ?? 1), 0);
  await until('every member is accounted for', () => counted() === 50);
  const emissions = from('steady').map((request) => request.json());
  expect(emissions.length).toBeGreaterThanOrEqual(3);
  expect(emissions.sort((a, b) => a.id - b.id).at(-1).data).toEqual({ n: 50 });
});

it('emits a window that was opened before a kill -9 once after it, whole', async () => {
  const events = numbered(30, 0, () => ({ event_type: 'kept', entity_id: 'file' }));
  await outfall.post('slow', ndjson(events.slice(0, 10)));
  await noLag(outfall);
  // These are killed on their way, stored in the window or not.
  await outfall.post('slow', ndjson(events.slice(10, 20)));
  await outfall.kill();

  await outfall.restart();
  // The sender resends some. The last event is too large to join, which ends the window without an hour's wait.
  const large = { event_type: 'kept', entity_id: 'file', data: 'x'.repeat(1024 * 1024 - 200) };
  await outfall.post('slow', ndjson([...events.slice(15), large]));
  await until('the merged event', () => from('slow').length > 0);
  await noLag(outfall);
  expect(from('slow').map((request) => request.json().data)).toEqual([events.map(({ data }) => data)]);
});
