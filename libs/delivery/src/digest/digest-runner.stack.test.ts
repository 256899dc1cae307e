import { expect, it } from 'vitest';
import { deferred } from '#common';
import { until } from '#testing';
import type { Outcome } from '#transports';
import { database, range, Scene, skipTime, useDeliveryScene } from '../../../testing/src/delivery/scene.js';
import { DELIVERED, DOWN, Script } from '../../../testing/src/delivery/scripted.js';
import type { DigestState } from './digest-state.js';

useDeliveryScene();

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

async function hourly(options: object = {}, script = new Script()) {
  // Kafka refuses a record that is dated over an hour ahead.
  skipTime(-24 * HOUR);
  const scene = new Scene();
  const drain = await scene.addDrain(script.drain({ frequency: '1 hour', breaker: false, ...options }));
  await scene.takeOver();
  const state = async () =>
    (
      await database.query<{ state: DigestState }>('SELECT state FROM digests WHERE drain_id = $1', [drain])
    )[0]?.state;
  const { openedAt } = await until('its first interval', state);
  const send = async (ids: number[], fields?: (id: number) => object) => {
    scene.append([drain], ids, fields);
    await scene.feed();
    await until('them to be parked', async () => (await scene.commit()) === scene.blocks.length);
  };
  const restart = async () => {
    scene.crash();
    await scene.takeOver();
    skipTime(5000);
  };
  const messages = (count: number) =>
    until(`${count} digests`, () => script.messages.length >= count && script.messages) as Promise<
      typeof script.messages
    >;
  const standing = (id: number) => scene.fate(drain, id)?.standing;
  return { scene, drain, script, openedAt, state, send, restart, messages, standing };
}

it('sends one digest an interval, even for intervals that ended while it was down', async () => {
  const { scene, script, openedAt, send, restart, standing } = await hourly({ timezone: 'asia/tokyo' });
  await send([7, 5, 6]);
  expect(standing(5)).toMatchObject({ state: 'waiting', reason: 'digest', until: openedAt + HOUR });
  await send([8], () => ({ createdAt: openedAt + 3 * HOUR }));
  skipTime(5 * HOUR);
  await restart();
  await scene.settled();
  expect(script.sent).toEqual([[7, 5, 6], [8]]);
  expect(script.messages[0]!.digest).toEqual({
    frequency: '1 hour',
    startsAt: openedAt,
    endsAt: openedAt + HOUR,
    timezone: 'Asia/Tokyo',
    count: 3,
    minId: 5,
    maxId: 7,
    reachedLimit: false,
    countOnly: false,
    counts: [],
    inactivity: false,
  });
  expect(script.messages[1]!.digest).toMatchObject({ startsAt: openedAt + 3 * HOUR, count: 1 });
  expect(standing(5)?.state).toBe('delivered');
});

it('retries the same digest after a restart, and puts a late event in the next', async () => {
  const options = { retry: { schedule: ['10m'] }, max_backlog: 2 };
  const { scene, drain, script, openedAt, state, send, restart, messages } = await hourly(
    options,
    new Script(() => DOWN),
  );
  await send([1, 2]);
  skipTime(HOUR + MINUTE);
  await until('the failure to be stored', async () => (await state())?.sealed?.attempts === 1);
  await send([3], () => ({ createdAt: openedAt }));
  await restart();
  script.answer = () => DELIVERED;
  skipTime(HOUR);
  const [first, second, third] = await messages(3);
  await scene.settled();
  expect(script.sent).toEqual([[1, 2], [1, 2], [3]]);
  expect([second!.id, second!.digest]).toEqual([first!.id, first!.digest]);
  expect(third!.id).not.toBe(first!.id);
  expect(scene.fate(drain, 1)?.attempts).toMatchObject([
    { attempt: 1, result: 'failed' },
    { attempt: 2, result: 'delivered' },
  ]);
});

it('sends a digest again whose answer a crash cut off', async () => {
  const { scene, script, send, restart, messages } = await hourly(
    {},
    new Script(() => deferred<Outcome>().promise),
  );
  await send([1]);
  skipTime(HOUR + MINUTE);
  await messages(1);
  script.answer = () => DELIVERED;
  await restart();
  await scene.settled();
  expect(script.sent).toEqual([[1], [1]]);
  expect(script.messages[1]!.id).toBe(script.messages[0]!.id);
});

it('skips an interval under min_count, and sends one that reaches it', async () => {
  const { scene, script, openedAt, send, standing } = await hourly({ min_count: 3 });
  await send([1, 2]);
  await send([3, 4, 5], () => ({ createdAt: openedAt + HOUR }));
  skipTime(2 * HOUR + MINUTE);
  await scene.settled();
  expect(script.sent).toEqual([[3, 4, 5]]);
  expect(standing(2)).toMatchObject({ state: 'skipped', reason: 'below_min_count' });
});

it('takes an event that was handed over twice as one, for min_count too', async () => {
  const { scene, script, openedAt, send, standing } = await hourly({ min_count: 3 });
  for (const ids of [[1, 2], [2]]) await send(ids, () => ({ createdAt: openedAt }));
  for (const ids of [
    [3, 4],
    [3, 4, 5],
  ])
    await send(ids, () => ({ createdAt: openedAt + HOUR }));
  skipTime(2 * HOUR + MINUTE);
  await scene.settled();
  expect(script.sent).toEqual([[3, 4, 5]]);
  expect(script.messages[0]!.digest).toMatchObject({ count: 3, reachedLimit: false });
  expect(standing(2)).toMatchObject({ state: 'skipped', reason: 'below_min_count' });
});

it('carries 25,000 events, and skips the rest', async () => {
  const { scene, script, send, standing } = await hourly();
  for (let from = 0; from < 25_002; from += 4000) await send(range(from, Math.min(4000, 25_002 - from)));
  skipTime(HOUR + MINUTE);
  await scene.settled();
  expect(script.sent).toEqual([range(0, 25_000)]);
  expect(script.messages[0]!.digest).toMatchObject({ count: 25_002, reachedLimit: true, maxId: 24_999 });
  expect(standing(24_999)?.state).toBe('delivered');
  expect(standing(25_000)).toMatchObject({ state: 'skipped', reason: 'digest_full' });
});

it('counts by sender and second with count_only', async () => {
  const { scene, script, openedAt, send, standing } = await hourly({ count_only: true });
  const second = Math.ceil(openedAt / 1000);
  const data = (id: number) => Buffer.from(id < 3 ? '{"hostname":"arthur"}' : '{}');
  await send(range(0, 4), (id) => ({ createdAt: second * 1000 + id * 600, data: data(id) }));
  skipTime(HOUR + MINUTE);
  await scene.settled();
  expect(script.sent).toEqual([[]]);
  expect(script.messages[0]!.digest?.counts).toEqual([
    {
      name: 'arthur',
      count: 3,
      perSecond: [
        [second, 2],
        [second + 1, 1],
      ],
    },
    { name: 'app', count: 1, perSecond: [[second + 1, 1]] },
  ]);
  expect(standing(3)?.state).toBe('delivered');
});

it.each([
  [{}, [[], []], 'skipped'],
  [{ min_count: 1 }, [[], [1], []], 'delivered'],
])('reports inactivity, with %j', async (options, sent, fate) => {
  const { script, openedAt, state, send, messages, standing } = await hourly({
    inactivity: true,
    ...options,
  });
  skipTime(HOUR + MINUTE);
  await messages(1);
  await send([1]);
  skipTime(4 * HOUR);
  await until('the quiet hours to be reported', async () => {
    const now = await state();
    return now?.openedAt === openedAt + 5 * HOUR && !now.sealed;
  });
  expect(script.sent).toEqual(sent);
  expect(script.messages.at(-1)!.digest).toMatchObject({
    inactivity: true,
    count: 0,
    startsAt: openedAt + 2 * HOUR,
  });
  expect(standing(1)?.state).toBe(fate);
});

it('counts a TTL from the end of the interval', async () => {
  const options = { default_ttl: '10m', retry: { schedule: ['20m'] } };
  const { scene, script, state, send } = await hourly(options, new Script(() => DOWN));
  await send([1]);
  skipTime(HOUR + MINUTE);
  await until('an attempt', async () => (await state())?.sealed?.attempts === 1);
  skipTime(20 * MINUTE);
  await scene.settled();
  expect(script.sent).toEqual([[1]]);
  expect(await scene.rows('dead_letters')).toMatchObject([{ reason: 'expired', attempts: 1 }]);
});

it('makes dead letters of a digest whose attempts run out', async () => {
  const { scene, script, send } = await hourly({ retries: 1 }, new Script(() => DOWN));
  await send([1, 2]);
  skipTime(HOUR + MINUTE);
  await scene.settled();
  expect(script.sent).toHaveLength(2);
  const letter = { reason: 'attempts_exhausted', attempts: 2, last_error: 'connection refused' };
  expect(await scene.rows('dead_letters')).toMatchObject([letter, letter]);
});

it('carries its backlog over when frequency is taken away, and given again', async () => {
  const { scene, drain, script, state, send } = await hourly(
    { retry: { schedule: ['9h'] } },
    new Script(([id]) => (id === 2 ? DOWN : DELIVERED)),
  );
  await send([1, 2]);
  await scene.changeDrain(drain, { options: { frequency: undefined } });
  await until(
    'one to be left',
    async () => (await scene.rows('backlog')).map((row) => row.attempts).join() === '1',
  );
  expect(await state()).toBeUndefined();

  script.answer = () => DELIVERED;
  await scene.changeDrain(drain, { options: { frequency: '1 minute' } });
  await until('an interval', state);
  skipTime(2 * MINUTE);
  await scene.settled();
  expect(script.accepted).toEqual([[1], [2]]);
  expect(script.messages.at(-1)!.digest?.frequency).toBe('1 minute');
});

it('leaves only dead letters of a drain that is deleted with a digest sealed', async () => {
  const { scene, drain, state, send } = await hourly({ retry: { schedule: ['9h'] } }, new Script(() => DOWN));
  await send([1]);
  skipTime(HOUR + MINUTE);
  await until('an attempt', async () => (await state())?.sealed?.attempts === 1);
  await scene.changeDrain(drain, { deleted: true });
  await until('its state to go', async () => (await state()) === undefined);
  expect(scene.owner.shards.size).toBe(0);
  expect(await scene.rows('dead_letters')).toMatchObject([{ reason: 'drain_deleted' }]);
});
