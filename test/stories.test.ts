import { brotliDecompressSync } from 'node:zlib';
import {
  DrainServiceService,
  EventSearchServiceService,
  EventServiceService,
  GrpcCaller,
  RoutingVerdict,
} from '#contracts';
import { outfallForSuite, Program, receiverForSuite, until } from '#testing';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

const TOKEN = 'an-operator-token-for-stories';
const SECRETS = {
  header: 'hdr-5ecret-0001',
  query: 'qry-5ecret-0002',
  path: 'pth-5ecret-0003',
  user: 'usr-5ecret-0004',
  source: 'src-5ecret-0005',
};
const held = [];
const receiver = receiverForSuite(({ path, headers }, response) => {
  if (path === '/slow') return held.push(response);
  response.statusCode = path === '/ok' ? 200 : 422;
  // Some receivers quote the request that they refuse.
  response.end(path === '/ok' ? 'thanks' : JSON.stringify({ path, headers }));
});
const env = { OUTFALL_ADMIN_TOKEN: TOKEN };
const outfall = outfallForSuite(() => ({
  env,
  config: {
    server: { public_url: 'https://events.example.com' },
    kafka: { partitions: 2 },
    sources: { app: { type: 'http' }, locked: { type: 'http', token: SECRETS.source } },
    drains: {
      archive: { url: `${receiver.url}/ok`, match: 'order.*', format: 'raw' },
      large: { url: `${receiver.url}/no`, match: 'order.*', filter: 'amount>100', retries: 0 },
      slow: { url: `${receiver.url}/slow`, match: 'slow', timeout: '2m' },
      leaky: {
        url: `${receiver.url.replace('//', `//me:${SECRETS.user}@`)}/${SECRETS.path}?key=${SECRETS.query}`,
        headers: { 'x-api-key': SECRETS.header },
        match: 'leak',
        retries: 0,
      },
    },
  },
}));

let api: GrpcCaller;
beforeAll(async () => {
  api = new GrpcCaller((await outfall.program().ready()).grpc, TOKEN);
});
afterAll(() => api.close());

const NO_QUERY = { filter: '', search: '', source: '', type: '', entity: '' };
const call = (method, request, caller = api) => caller.call(method, request, 60_000);
const send = async (body: unknown) => (await outfall.post('app', body)).json.ids;
const order = (event_id: string, amount: number) => ({
  event_type: 'order.paid',
  event_id,
  entity_id: event_id[0],
  data: { amount },
});
const story = async (id, includePayload = false) =>
  (await call(EventServiceService.getEventStory, { id: String(id), includePayload })).events[0];
const ended = (id) =>
  until('its deliveries to end', async () => {
    const told = await story(id);
    return (
      told.deliveries.length > 0 &&
      told.deliveries.every(({ attempts, reason }) => attempts.length > 0 && reason !== 'retry') &&
      told
    );
  });
const list = ({ query = {}, ...request }, caller = api) =>
  call(
    EventSearchServiceService.listEvents,
    {
      ...{
        drain: '',
        state: '',
        since: '',
        until: '',
        oldestFirst: true,
        includePayload: false,
        pageSize: 0,
        pageToken: '',
      },
      query: { ...NO_QUERY, ...query },
      ...request,
    },
    caller,
  );
const share = (id, fields = {}) =>
  call(EventServiceService.shareEvent, { id, drain: '', expiresIn: '', ...fields });
const visit = (url: string) => fetch(url.replace('https://events.example.com', outfall.url));
const metrics = async () => (await fetch(`${outfall.url}/metrics`)).text();

describe('with four orders', () => {
  let ids: number[];
  beforeAll(async () => {
    ids = await send([
      order('a<b>', 5),
      order('b', 500),
      order('a<b>', 5),
      { event_type: 'stray', event_id: 's' },
    ]);
    await ended(ids[1]);
    await ended(ids[0]);
  });

  test('a story has the revision, the format and the headers that the receiver got', async () => {
    const { stdout } = await outfall.cli('event', 'b');
    const { headers } = receiver.requests.find(({ path }) => path === '/no');
    expect(stdout).toContain('queued: matched at revision 1, format raw');
    expect(stdout).toContain(`header: webhook-id: ${headers['webhook-id']}\n`);
    expect(stdout).toContain('no signature checked');
  });

  test('--why shows the term that failed, and what a drain made later would do', async () => {
    const { stdout } = await outfall.cli('event', String(ids[0]), '--why', 'large');
    expect(stdout).toContain('did not go to large: it did not match at revision 1.');
    expect(stdout).toMatch(/false +└─ amount>100\n +data\.amount = 5\n/);

    const options = JSON.stringify({ url: `${receiver.url}/ok`, match: 'stray' });
    await call(DrainServiceService.createDrain, { name: 'later', options, dryRun: false });
    const { events } = await call(EventServiceService.explainRouting, { id: 's', drain: 'later' });
    expect(events).toMatchObject([
      { verdict: RoutingVerdict.ROUTING_VERDICT_DRAIN_MADE_LATER, now: { explanation: { holds: true } } },
    ]);
  });

  test.each([
    [{ query: { filter: 'amount>100' } }, [1]],
    [{ query: { type: 'order.*', entity: 'a' } }, [0, 2]],
    [{ query: { source: 'locked' } }, []],
    [{ drain: 'large' }, [1]],
    [{ drain: 'archive', state: 'dead-lettered' }, []],
    [{ state: 'dead-lettered' }, [1]],
    [{ state: 'duplicate' }, [2]],
    [{ since: '1h', oldestFirst: false }, [3, 2, 1, 0]],
    [{ until: '1h' }, []],
  ])('events are found by %j', async (request, indexes) => {
    expect((await list(request)).events.map(({ id }) => id)).toEqual(indexes.map((index) => ids[index]));
  });

  test('outfall events says where it stopped, and goes on from there', async () => {
    const { stdout, stderr } = await outfall.cli('events', '--limit', '3');
    expect(stdout).toMatch(/order\.paid +b +b +delivered, dead-lettered\n$/);
    const [, cursor] = /Stopped at 20.* add --cursor (\S+)/.exec(stderr);
    expect((await outfall.cli('events', '--cursor', cursor, '--json')).json()).toMatchObject({
      events: [{ id: ids[0], deliveries: [{ state: 'delivered', count: 1 }] }],
      next_cursor: null,
    });
  });

  test('a shared link shows the status and nothing else, until it expires', async () => {
    const shared = (await outfall.cli('event', 'a<b>', '--share', '--json')).json();
    expect(shared.sentence).toMatch(/^We received event "a<b>" on .* UTC, and delivered it on .* UTC\.$/);
    expect(shared.url).toMatch(/^https:\/\/events\.example\.com\/v1\/shared\//);
    const page = await visit(shared.url);
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'/);
    const html = await page.text();
    expect(html).toContain('a&#60;b&#62;');
    expect(html).not.toMatch(/amount|archive|127\.0\.0\.1|webhook/);
    expect(await (await visit(shared.json_url)).json()).toEqual({
      id: ids[0],
      event_id: 'a<b>',
      created_at: expect.any(String),
      status: 'delivered',
      sentence: shared.sentence,
      expires_at: shared.expires_at,
    });
    expect((await visit(shared.url.slice(0, -1))).status).toBe(404);

    const ofOneDrain = await share('b', { drain: 'large' });
    expect(await (await visit(ofOneDrain.jsonUrl)).json()).toMatchObject({ status: 'failed' });
    const { url } = await share('b', { expiresIn: '1s' });
    await until('the link to expire', async () => (await visit(url)).status === 410);
  });
});

test.each([
  [{ query: { filter: 'a:1 && n>x' } }, /filter: column 10: /],
  [{ query: { source: 'lokced' } }, /Did you mean "locked"/],
  [{ query: { type: 'ord*' } }, /type: must be an exact type/],
  [{ state: 'deliverd' }, /Did you mean "delivered"/],
  [{ since: '1h', until: '2h' }, /until: must be later/],
  [{ pageToken: 'x' }, /page_token/],
])('a search for %j is refused', async (request, message) => {
  await expect(list(request)).rejects.toThrow(message);
});

test('a mistake in a query comes as data too', async () => {
  const { mistakes } = await call(EventSearchServiceService.checkEventQuery, {
    filter: 'a:1 && n>x',
    search: 'ok',
  });
  expect(mistakes).toMatchObject([{ field: 'filter', column: 10 }]);
});

test('a delivery is in flight while the receiver has not answered', async () => {
  const [id] = await send({ event_type: 'slow' });
  await until('the request', () => held.length > 0);
  await until('the story', async () => (await story(id)).deliveries[0]?.reason === 'in_flight');
  held[0].end();
  expect((await ended(id)).deliveries[0].reason).toBeUndefined();
});

test('tail prints what matches, byte for byte, and leaves nothing open', async () => {
  const tail = new Program(['tail', '--filter', 'n>1', '--limit', '1', '--json'], {
    cwd: outfall.folder,
    env,
  });
  onTestFinished(() => tail.end('SIGKILL'));
  await until('the stream', () => tail.stderr.includes('Waiting for events'));
  expect(await metrics()).toContain('outfall_tails 1');
  const data = '{"n":9007199254740993,"f":1.0}';
  const [, id] = await send(`[{"data":{"n":1}},{"data":${data}}]`);
  expect(await tail.exited).toBe(0);
  expect(tail.stdout).toContain(`"data":${data}`);
  expect(tail.stdout).toBe(`${(await story(id, true)).envelope}\n`);
  await until('the stream to close', async () => (await metrics()).includes('outfall_tails 0'));
});

test('a tail that is not read drops events, and counts each', async () => {
  const stream = api.stream(EventSearchServiceService.tailEvents, { query: { ...NO_QUERY, type: 'bulk' } });
  await stream.next();
  const events = Array.from({ length: 20 }, () => ({ event_type: 'bulk', data: 'x'.repeat(400_000) }));
  let last;
  for (let round = 0; round < 4; round++) last = (await send(events)).at(-1);
  await until('the last to be routed', async () => (await story(last)).routedAt);
  let [got, dropped] = [0, 0];
  for await (const message of stream) {
    got += message.events.length;
    dropped += message.dropped;
    if (got + dropped >= 80) break;
  }
  expect(dropped).toBeGreaterThan(0);
  expect(got + dropped).toBe(80);
});

test('a tenant finds none of the events of another', async () => {
  await send({ event_id: 'ours' });
  await until('its story', () => story('ours'));
  expect((await outfall.cli('tenant', 'add', 'acme')).code).toBe(0);
  const other = new GrpcCaller((await outfall.program().ready()).grpc, TOKEN).actFor('acme');
  onTestFinished(() => other.close());
  const asked = other.call(EventServiceService.getEventStory, { id: 'ours', includePayload: true }, 60_000);
  await expect(asked).rejects.toThrow('History has no event');
  expect((await list({}, other)).events).toEqual([]);
});

test('no secret of a drain or a source is in history, an answer, a log or a metric', async () => {
  const posted = await outfall.post(
    'locked',
    { event_type: 'leak', event_id: 'leak' },
    { authorization: `Bearer ${SECRETS.source}`, 'x-api-key': SECRETS.source, cookie: SECRETS.source },
  );
  const told = await ended(posted.json.ids[0]);
  expect(told.deliveries[0].attempts[0].answer).toContain('x-api-key');
  expect(told.deliveries[0].snapshots[0].requestHeaders).toEqual(
    expect.arrayContaining([
      { name: 'authorization', value: 'Basic ***' },
      { name: 'x-api-key', value: '***' },
    ]),
  );
  const unpack = (rows) => rows.map(({ bytes }) => String(brotliDecompressSync(bytes)));
  const everything = JSON.stringify([
    told,
    await call(EventServiceService.explainRouting, { id: 'leak', drain: 'leaky' }),
    await call(DrainServiceService.getDrainStatus, { name: 'leaky' }),
    await list({ drain: 'leaky' }),
    await share('leak'),
    await outfall.sql('SELECT * FROM drain_revisions'),
    unpack(
      await outfall.sql(
        'SELECT facts AS bytes FROM history_facts UNION ALL SELECT heads FROM history_events',
      ),
    ),
    await metrics(),
    outfall.logs(),
  ]);
  const basic = Buffer.from(`me:${SECRETS.user}`).toString('base64');
  expect([...Object.values(SECRETS), basic].filter((secret) => everything.includes(secret))).toEqual([]);
});
