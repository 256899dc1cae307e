import { outfallForSuite, receiverForSuite, until } from '#testing';
import { expect, test } from 'vitest';

const ANSWER = 'no such customer\0\u001b[2J';
const receiver = receiverForSuite(({ path }, response) => {
  response.statusCode = path === '/ok' ? 200 : 422;
  response.end(path === '/ok' ? 'thanks' : ANSWER);
});
const outfall = outfallForSuite(() => ({
  config: {
    database: { retention_days: 7 },
    sources: { app: { type: 'http' } },
    drains: {
      archive: { type: 'webhook', url: `${receiver.url}/ok`, match: 'order.*' },
      billing: { type: 'webhook', url: `${receiver.url}/no`, match: 'order.paid', retries: 1 },
      crm: { type: 'webhook', url: `${receiver.url}/no`, match: 'order.paid', retry: { schedule: ['1h'] } },
    },
  },
}));

const send = async (body: object) => (await outfall.post('app', body)).json.ids;
const stories = async (id: unknown) => (await outfall.cli('event', String(id), '--json')).json();

test('tells, drain by drain, what became of an event', async () => {
  const [id] = await send({
    event_type: 'order.paid',
    event_id: 'order-1042',
    entity_id: 'c7',
    data: { n: 1 },
  });
  const story = await until('every drain to settle', async () => {
    const [story] = (await stories('order-1042')).events;
    const [archive, billing, crm] = story.deliveries;
    return archive.state === 'delivered' && billing.state === 'dead-lettered' && crm.until && story;
  });
  const refused = {
    status: 422,
    result: 'failed',
    error: expect.stringContaining('422'),
    target: receiver.url,
  };
  expect(story).toMatchObject({
    id,
    entity_id: 'c7',
    source: 'app',
    receipt: { via: 'http', address: '127.0.0.1' },
    deliveries: [
      { drain: 'archive', attempts: [{ number: 1, status: 200, error: null }] },
      {
        drain: 'billing',
        reason: 'attempts_exhausted',
        attempts: [
          { number: 1, ...refused },
          { number: 2, ...refused },
        ],
      },
      { drain: 'crm', state: 'waiting', reason: 'retry', attempts: [refused] },
    ],
  });

  const { code, stdout } = await outfall.cli('event', String(id));
  expect(code).toBe(0);
  expect(stdout).toMatch(/archive: delivered at 20/);
  expect(stdout).toMatch(/billing: dead-lettered at .*, because its attempts were used up/);
  expect(stdout).toContain(`crm: waiting for a retry until ${story.deliveries[2].until}`);
  expect(stdout).toContain('answer: no such customer');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('knows an event the moment after it was accepted, and by its generated event_id', async () => {
  const [id] = await send({ event_type: 'stray' });
  const answer = await until('history to keep up', async () => {
    const answer = await stories(id);
    return !JSON.stringify(answer).includes('History is behind') && answer;
  });
  const [story] = answer.events;
  expect(story).toMatchObject({ id, event_id: expect.stringMatching(/^evt_/) });
  await until('its outcome', async () =>
    (await outfall.cli('event', story.event_id)).stdout.includes('no drain matched'),
  );
});

test('shows the original, then its duplicates up to a limit', async () => {
  const ids = await send(Array.from({ length: 25 }, () => ({ event_type: 'order.made', event_id: 'again' })));
  const { events, truncated } = await until('the duplicates', async () => {
    const answer = await stories('again');
    return answer.events.every(({ outcome }) => outcome !== 'waiting') && answer;
  });
  expect(truncated).toBe(true);
  expect(events.map(({ id, duplicate_of }) => [id, duplicate_of])).toEqual(
    ids.slice(0, 20).map((id, index) => [id, index === 0 ? null : ids[0]]),
  );
  expect((await outfall.cli('event', String(ids[24]))).stdout).toContain(`duplicate of event ${ids[0]}`);
});

test('fails clearly for an unknown event and for an empty id', async () => {
  const unknown = await outfall.cli('event', 'never-sent');
  expect(unknown).toMatchObject({ code: 1, stdout: '' });
  expect(unknown.stderr).toContain('History has no event with the id or event_id "never-sent".');
  expect(await stories('9'.repeat(1000))).toMatchObject({ code: 'not_found' });
  expect(await stories('')).toMatchObject({ code: 'invalid_argument' });
});

test('drops a day that is older than retention_days', async () => {
  await outfall.sql(`CREATE TABLE history_events_20010101t000000_20010102t000000 PARTITION OF history_events
    FOR VALUES FROM ('2001-01-01Z') TO ('2001-01-02Z')`);
  await until('the drop', async () =>
    (await (await fetch(`${outfall.url}/metrics`)).text()).includes(
      'outfall_history_dropped_periods_total{tier="detail"} 1',
    ),
  );
  expect(
    await outfall.sql(`SELECT to_regclass('history_events_20010101t000000_20010102t000000') AS name`),
  ).toEqual([{ name: null }]);
});

test('holds each accepted event once after a kill -9', async () => {
  const stored = async () =>
    (await outfall.sql('SELECT coalesce(sum(count), 0) AS sum FROM history_events'))[0].sum;
  const settled = async () => {
    const [marker] = await send({ event_type: 'marker' });
    await until('the marker', async () => (await stories(marker)).events);
    return stored();
  };
  const before = await settled();
  let accepted = 0;
  // Until history has stored a part, so that the kill finds it at work.
  await until('a first write', async () => {
    accepted += (await send(Array.from({ length: 200 }, () => ({ event_type: 'noise' })))).length;
    return (await stored()) > before;
  });
  await outfall.kill();
  await outfall.restart();
  expect(await settled()).toBe(before + accepted + 1);
});
