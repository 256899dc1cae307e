import { describe, expect, it, onTestFinished } from 'vitest';
import { deferred } from '#common';
import { outfallForSuite, Program, until } from '#testing';
import { call, rawStream, standardClient, startProxy } from './pull-clients.js';
import { ndjson, numbered } from './support.js';

const pull = (match, more = {}) => ({ type: 'http_pull', match, ...more });
const sse = (match, more = {}) => ({ type: 'sse', match, ...more });
const PAGE_PATTERNS = ['gmail.message_received', 'fio.transaction.*'];
const config = {
  sources: { gmail_primary: { type: 'http' } },
  sink: {
    http_pull: { match: PAGE_PATTERNS },
    sse: { match: PAGE_PATTERNS, heartbeat_timeout: 0.2 },
    cycle: pull('cycle.*'),
    ttl: pull(['critical.*', 'stats.*'], {
      default_ttl: '2h',
      event_ttl: { 'critical.*': '7d', 'stats.update': '15m', 'stats.old': '1ms' },
    }),
    small: pull('small', { max_backlog: 2, payload: { n: '#root.data.n' } }),
    private: pull('private', {
      token: 'letmein-please',
      cors: 'https://app.example',
      path: { extract: '/next' },
    }),
    brief: sse('brief', { resume_window: '1s' }),
    live: sse('live.*', { path: 'feed' }),
    slow: sse('slow', { timeout: '1s' }),
    kept: pull('kept.*'),
    keptlive: sse('kept.*'),
  },
};
const outfall = outfallForSuite(() => ({ config }));

const post = async (type, count = 1, fields = {}) => {
  const events = numbered(count, 0, () => ({ event_id: undefined, event_type: type, ...fields }));
  return (await outfall.post('gmail_primary', ndjson(events))).json.ids;
};
const extract = (drain, query = '', url = outfall.url) => call(`${url}/${drain}/extract${query}`);
const confirm = (drain, id, url = outfall.url) =>
  call(`${url}/${drain}/mark-processed?batch_id=${id}`, { method: 'POST' });
const idsOf = ({ json }) => json.events.map(({ id }) => id);
const waiting = (drain, count) =>
  until(`${count} events in ${drain}`, async () => {
    const answer = await extract(drain);
    return answer.json.events.length === count && answer;
  });
const storySays = (id, text) =>
  until(`history says ${text}`, async () => (await outfall.cli('event', String(id))).stdout.includes(text));
const deadLetters = (id) => outfall.sql('SELECT reason FROM dead_letters WHERE event_id = $1', [id]);
const stored = (id) =>
  until(
    'it is stored',
    async () => (await outfall.sql('SELECT 1 FROM mailbox_events WHERE event_id = $1', [id])).length,
  );
const EMPTY = '{"batch_id":null,"events":[],"remaining_events":0}';

it("gives the envelope of Inboxclaw's page, for the page's patterns, by both types", async () => {
  const stream = await rawStream(`${outfall.url}/sse/`);
  const data = '{"subject":"Hello","from":"alice@example.com"}';
  const body = `{"event_type":"gmail.sent"} {"event_type":"fio.transaction"} {"event_type":"fio.transaction.in"}
    {"event_id":"evt_12345","event_type":"gmail.message_received","entity_id":"msg_99","data":${data}}`;
  const [, , other, id] = (await outfall.post('gmail_primary', body)).json.ids;
  const { text, json } = await waiting('http_pull', 2);
  const createdAt = json.events[1].created_at;
  const envelope =
    `{"id":${id},"event_id":"evt_12345","event_type":"gmail.message_received","entity_id":"msg_99",` +
    `"created_at":"${createdAt}","data":${data},"source":{"id":1,"name":"gmail_primary"},"meta":{}}`;
  expect(createdAt).toMatch(/^\d{4}-\d\d-\d\dT[\d:.]+\+00:00$/);
  expect(text).toMatch(/^\{"batch_id":\d+,"events":\[\{/);
  expect(text).toContain(`,${envelope}],"remaining_events":0}`);

  await until(
    'a heartbeat follows',
    () => stream.ids().length === 2 && stream.text.endsWith('event: heartbeat\r\ndata: ping\r\n\r\n'),
  );
  expect(stream.response.headers['content-type']).toBe('text/event-stream; charset=utf-8');
  expect(stream.text).toMatch(/^event: info\r\ndata: connected\r\nid: 0\r\n\r\n/);
  expect(stream.text).toContain(`id: ${id}\r\nevent: message\r\ndata: ${envelope}\r\n\r\n`);
  expect(stream.ids()).toEqual([other, id]);
});

describe('http_pull', () => {
  it('repeats what is not confirmed, and counts by batch', async () => {
    const ids = [...(await post('cycle.a', 3)), ...(await post('cycle.b'))];
    const all = await waiting('cycle', 4);
    const two = await extract('cycle', '?batch_size=2');
    expect([idsOf(all), idsOf(two), two.json.remaining_events]).toEqual([ids, ids.slice(0, 2), 2]);
    expect(idsOf(await extract('cycle', '?event_type=cycle.b'))).toEqual([ids[3]]);
    expect((await extract('cycle', '?event_type=gmail.*')).text).toBe(EMPTY);
    await storySays(ids[0], 'cycle: waiting for a client');

    const { batch_id: batch } = two.json;
    expect(await confirm('ttl', batch)).toMatchObject({
      status: 404,
      text: `{"detail":"Batch ${batch} not found"}`,
    });
    expect((await confirm('cycle', batch)).text).toBe('{"status":"success","marked_count":2}');
    expect((await confirm('cycle', batch)).json.marked_count).toBe(0);
    expect(idsOf(await extract('cycle'))).toEqual(ids.slice(2));
    expect((await outfall.cli('drain', 'status', 'cycle', '--json')).json()).toMatchObject({
      backlog: 2,
      shards: [{ delivered: 2 }],
    });
    expect((await confirm('cycle', all.json.batch_id)).json.marked_count).toBe(4);
    expect((await extract('cycle')).text).toBe(EMPTY);
    await storySays(ids[0], 'cycle: delivered');
  });

  it('refuses bad requests as FastAPI does, and shadows no other route', async () => {
    expect(await call(`${outfall.url}/cycle/mark-processed`, { method: 'POST' })).toMatchObject({
      status: 422,
      json: { detail: [{ type: 'missing', loc: ['query', 'batch_id'], msg: 'Field required', input: null }] },
    });
    expect((await confirm('cycle', 'x')).json.detail[0]).toMatchObject({ type: 'int_parsing', input: 'x' });
    expect((await extract('cycle', '?batch_size=0')).json.detail[0].type).toBe('greater_than_equal');
    expect((await confirm('cycle', '9'.repeat(30))).status).toBe(404);
    expect(await call(`${outfall.url}/sse?event_type=a`)).toMatchObject({
      status: 307,
      headers: { location: '/sse/?event_type=a' },
    });
    const paths = [
      '/cycle/mark-processed',
      '/nothing/extract',
      '/',
      '/readyz',
      '/metrics',
      '/v1/pull/default/cycle/extract',
    ];
    const answers = await Promise.all(paths.map((path) => call(outfall.url + path)));
    expect(answers.map(({ status }) => status)).toEqual([405, 404, 200, 200, 200, 200]);
  });

  it("applies the TTLs of Inboxclaw's page, and what expires is a dead letter", async () => {
    const [old] = await post('stats.old');
    const ids = [
      ...(await post('critical.disk')),
      ...(await post('stats.update')),
      ...(await post('stats.other')),
    ];
    const { events } = (await waiting('ttl', 3)).json;
    const rows = await outfall.sql(
      'SELECT expires_at FROM mailbox_events WHERE event_id = ANY ($1) ORDER BY seq',
      [ids],
    );
    const minutes = rows.map(
      (row, index) => (row.expires_at - Date.parse(events[index].created_at)) / 60_000,
    );
    expect(minutes).toEqual([7 * 24 * 60, 15, 120]);
    await storySays(old, 'ttl: dead-lettered');
    expect(await deadLetters(old)).toEqual([{ reason: 'expired' }]);
  });

  it('keeps the newest max_backlog, in its format', async () => {
    const [oldest] = await post('small', 5);
    await expect
      .poll(async () => (await extract('small')).json.events, { timeout: 30_000 })
      .toEqual([{ n: 3 }, { n: 4 }]);
    expect(await deadLetters(oldest)).toEqual([{ reason: 'overflow' }]);
  });

  it('checks the token and the origin', async () => {
    const [url, authorization] = [`${outfall.url}/private/next`, 'Bearer letmein-please'];
    const statusWith = async (headers) => (await call(url, { headers })).status;
    expect(await statusWith({})).toBe(401);
    expect(await statusWith({ authorization: 'Bearer wrong' })).toBe(401);
    expect(await statusWith({ authorization })).toBe(200);
    expect(await statusWith({ authorization, origin: 'https://other.example' })).toBe(403);
    const origin = 'https://app.example';
    const allowed = { headers: { 'access-control-allow-origin': origin } };
    expect(await call(`${url}?token=letmein-please`, { headers: { origin } })).toMatchObject({
      status: 200,
      ...allowed,
    });
    expect(await call(url, { method: 'OPTIONS', headers: { origin } })).toMatchObject({
      status: 204,
      ...allowed,
    });
    expect(outfall.logs()).toMatch(/drain \\?"cycle\\?" has no token/);
    expect(outfall.logs()).not.toMatch(/"private\\?" has no token|letmein/);
  });

  it('has commands that print one line, with numbers as they came', async () => {
    const body = '{"type":"private","data":{"b":1.0,\n"2":9007199254740993}}';
    await stored((await outfall.post('gmail_primary', body)).json.ids[0]);
    const [unnamed, pulled] = await Promise.all([
      outfall.cli('pull'),
      outfall.cli('pull', '--name', 'private'),
    ]);
    expect(unnamed).toMatchObject({ code: 1, stderr: expect.stringContaining('Choose one with --name') });
    expect(pulled.stdout).toMatch(/^\{"batch_id":\d+,.*"data":\{"b":1\.0,"2":9007199254740993\}.*\n$/);
    const marked = await outfall.cli(
      'pull-mark-processed',
      '--name',
      'private',
      '--batch-id',
      `${pulled.json().batch_id}`,
    );
    expect(marked.stdout).toContain('Marked 1 event');
    expect(await outfall.cli('pull', '--name', 'private')).toMatchObject({ code: 0, stdout: '' });
  });
});

describe('sse', () => {
  it('leaves no gap for a standard client that a proxy cut off', async () => {
    const proxy = await startProxy(outfall.url, 200);
    await stored((await post('live.before'))[0]);
    const frames = await standardClient(`${proxy.url}/live/feed?event_type=live.a`);
    const back = deferred();
    proxy.held = back.promise;
    const first = await post('live.a', 1, { data: { text: 'a\nb\u2028c' } });
    await until('the proxy cuts it off', () => proxy.cuts === 1);
    await post('live.other');
    const missed = await post('live.a', 3);
    await stored(missed[2]);
    back.resolve();

    await until('the rest', () => frames.length >= 6);
    const seen = frames.map(({ type, lastEventId }) => (type === 'message' ? Number(lastEventId) : type));
    expect(seen).toEqual(['info', ...first, 'info', ...missed]);
    expect(frames[1].data).toContain('{"text":"a\\nb\\u2028c"}');
    await storySays(missed[0], 'live: sent');
  });

  it('skips what nobody took in the window, and tells a late client of the gap', async () => {
    const ids = await post('brief', 2);
    await storySays(ids[1], 'because no client took it');
    const late = await rawStream(`${outfall.url}/brief/`, { 'last-event-id': ids[0] });
    expect(late.text).toContain(`event: gap\r\ndata: {"last_event_id":"${ids[0]}"}\r\n\r\n`);
    expect(await deadLetters(ids[1])).toEqual([]);
  });

  it('cuts off a client that stops reading, which can then resume', async () => {
    const clients = async () =>
      Number(/^outfall_sse_clients (\d+)/m.exec((await call(`${outfall.url}/metrics`)).text)[1]);
    await until('earlier clients have gone', async () => (await clients()) === 0);
    const stalled = await rawStream(`${outfall.url}/slow/`);
    stalled.response.pause();
    const ids = await post('slow', 24, { data: 'x'.repeat(900_000) });
    await until('it is cut off', async () => (await clients()) === 0);
    await until('it sees the end', () => stalled.response.resume().destroyed);
    const got = stalled.ids();
    expect(got.length).toBeLessThan(24);
    // A stall of this process gets the new client cut off too.
    while (!got.includes(ids[23])) {
      const resumed = await rawStream(`${outfall.url}/slow/`, { 'last-event-id': got.at(-1) ?? 0 });
      await until('the rest', () => resumed.response.destroyed || resumed.ids().includes(ids[23]));
      got.push(...resumed.ids());
    }
    expect(got).toEqual(ids);
  });
});

it('holds events back while paused', async () => {
  const stream = await rawStream(`${outfall.url}/sse/`);
  const both = (command) =>
    Promise.all(['sse', 'http_pull'].map((name) => outfall.cli('drain', command, name)));
  await both('pause');
  const [id] = await post('fio.transaction.out');
  await stored(id);
  const { length } = stream.text;
  await until('two more heartbeats', () => stream.text.slice(length).split('heartbeat').length > 2);
  expect([(await extract('http_pull')).text, stream.ids()]).toEqual([EMPTY, []]);
  await both('resume');
  await until('it is streamed', () => stream.ids().includes(id));
  expect(idsOf(await extract('http_pull'))).toContain(id);
});

it('serves through any copy and through kill -9; a removed drain leaves dead letters', async () => {
  const start = (...args) => {
    const program = new Program(args, { cwd: outfall.folder });
    onTestFinished(() => program.end('SIGKILL'));
    return program;
  };
  const subscriber = start('subscribe', '--sink', 'keptlive', '--last-event-id', '0');
  const copy = start('serve', 'delivery-pull', '--json');
  const { http } = await copy.ready();
  const streams = await Promise.all([http, outfall.url].map((url) => rawStream(`${url}/keptlive/`)));
  const ids = await post('kept.a', 3);
  await until('both copies stream', () => streams.every((stream) => stream.ids().length === 3));
  await subscriber.prints(/(.*\n){3}/);
  const held = await extract('kept', '?batch_size=2', http);
  await confirm('kept', (await extract('kept', '?batch_size=1')).json.batch_id, http);
  ids.push(...(await post('kept.a', 200)));
  await Promise.all([outfall.kill(), copy.end('SIGKILL')]);

  const sink = { ...config.sink, ttl: undefined };
  await outfall.restart({ ...config, sink });
  expect(idsOf(await waiting('kept', 202))).toEqual(ids.slice(1));
  expect((await confirm('kept', held.json.batch_id)).json.marked_count).toBe(2);
  await until('the subscriber has all', () => subscriber.stdout.split('\n').length > 203);
  expect(
    subscriber.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).id),
  ).toEqual(ids);
  const buried = () => outfall.sql("SELECT count(*) FROM dead_letters WHERE reason = 'drain_deleted'");
  await expect.poll(buried, { timeout: 30_000 }).toEqual([{ count: 3 }]);
});
