import { describe, expect, it, vi } from 'vitest';
import { deferred } from '#common';
import { until } from '#testing';
import type { Outcome } from '#transports';
import {
  database,
  QUICK,
  range,
  Scene,
  skipTime,
  useDeliveryScene,
} from '../../testing/src/delivery/scene.js';
import { DELIVERED, DOWN, Script } from '../../testing/src/delivery/scripted.js';

useDeliveryScene();

const MINUTE = 60_000;
const LATER = { retry: { schedule: ['1h'] }, breaker: false };

async function play(options: Record<string, unknown>, ids: number[], fields?: (id: number) => object) {
  const scene = new Scene();
  const drain = await scene.addDrain(options);
  scene.append([drain], ids, fields);
  await scene.takeOver();
  await scene.feed();
  const parked = (count: number) =>
    until(`${count} to be parked`, async () => (await scene.rows('backlog')).length === count);
  return { scene, drain, parked, status: () => scene.owner.shards.get(drain)!.status() };
}

it('rests as long as a receiver asks after a success, at no cost in attempts', async () => {
  const startedAt = [];
  const script = new Script(() => {
    startedAt.push(performance.now());
    return { ...DELIVERED, restMs: 150 };
  });
  const { scene } = await play(script.drain({ concurrency: 1 }), [0, 1]);
  await scene.settled();
  expect(script.sent).toEqual([[0], [1]]);
  expect(startedAt[1] - startedAt[0]).toBeGreaterThanOrEqual(150);
});

it('reads ever more of its backlog at once, while the reads are what holds it back', async () => {
  const script = new Script(() => DELIVERED);
  const scene = new Scene();
  const drain = await scene.addDrain(script.drain({ concurrency: 2, order: 'none' }));
  await scene.takeOver();
  scene.append([drain], [0]);
  await scene.feed();
  await scene.settled();
  const { runner } = scene.owner.shards.get(drain)!;
  // As when each read takes seconds.
  Object.defineProperty(runner, 'recent', { get: () => 0, set: () => undefined });
  const onLoaded = vi.spyOn(runner!, 'onLoaded');
  const closed = vi.spyOn(runner!.gate, 'closedFor', 'get').mockReturnValue('paused');
  scene.append([drain], range(1, 300));
  await scene.feed();
  await until('all to be parked', async () => (await scene.rows('backlog')).length === 300);
  closed.mockRestore();
  runner!.onChanged();
  await scene.settled();
  expect(script.accepted).toHaveLength(301);
  expect(onLoaded.mock.calls.length).toBeLessThan(30);
});

describe('a batch', () => {
  const batch = { size: 8, linger: 0 };

  it('that is too large goes in halves, in order, at no cost in attempts', async () => {
    const script = new Script((ids) =>
      ids.length > 2 ? { kind: 'too_large', error: 'HTTP 413' } : DELIVERED,
    );
    const { scene, drain } = await play(
      script.drain({ batch, order: 'strict', retry: { attempts: 1 } }),
      range(0, 10),
    );
    await scene.settled();
    expect(script.accepted).toEqual([
      [0, 1],
      [2, 3],
      [4, 5],
      [6, 7],
      [8, 9],
    ]);
    expect(scene.fate(drain, 3)?.attempts).toMatchObject([{ attempt: 1, result: 'delivered' }]);
  });

  it.each(['one_refused', 'too_large'] as const)('loses only the event that is %s alone', async (kind) => {
    const script = new Script((ids) => (ids.includes(5) ? { kind, error: 'no' } : DELIVERED));
    const { scene } = await play(script.drain({ batch }), range(0, 8));
    await scene.settled();
    expect(script.accepted).toEqual([[0, 1, 2, 3], [4], [6, 7]]);
    expect(await scene.rows('dead_letters')).toMatchObject([
      { event_id: 5, reason: 'rejected', attempts: 1, last_error: 'no' },
    ]);
  });

  it.each([true, false])('keeps its order when a part fails, with unhealthy: %s', async (unhealthy) => {
    let failures = 2;
    const script = new Script((ids): Outcome => {
      if (ids.length > 2) return { kind: 'too_large', error: 'HTTP 413' };
      return ids.includes(2) && failures-- > 0 ? { kind: 'retry', error: 'no', unhealthy } : DELIVERED;
    });
    const { scene } = await play(script.drain({ batch, order: 'strict', ...QUICK }), range(0, 12));
    await scene.settled();
    expect(script.accepted.flat()).toEqual(range(0, 12));
  });

  it('parks its unsent parts at a stop', async () => {
    const held = deferred<Outcome>();
    const script = new Script((ids) => (ids.length > 4 ? { kind: 'too_large', error: 'no' } : held.promise));
    const { scene, parked } = await play(script.drain({ batch }), range(0, 8));
    await until('the first half to go', () => script.sent.length === 2);
    const finished = scene.owner.finish();
    await parked(8);
    held.resolve(DELIVERED);
    await finished;
    expect(await scene.commit()).toBe(1);
    expect((await scene.rows('backlog')).map((row) => row.event_id)).toEqual([4, 5, 6, 7]);
    expect(script.sent).toHaveLength(2);
  });

  it('gives each event the outcome that the receiver named for it', async () => {
    const except = new Map([
      [1, { kind: 'rejected', error: 'too long' }],
      [2, { kind: 'retry', error: 'busy', unhealthy: false }],
    ] as const);
    const script = new Script((ids) => (ids.length === 4 ? { kind: 'delivered', except } : DELIVERED));
    const { scene, drain } = await play(script.drain({ batch, ...QUICK }), range(0, 4));
    await scene.settled();
    expect(script.sent).toEqual([[0, 1, 2, 3], [2]]);
    const states = range(0, 4).map((id) => scene.fate(drain, id)?.standing.state);
    expect(states).toEqual(['delivered', 'dead-lettered', 'delivered', 'delivered']);
  });

  it('of which the receiver dropped some is recorded as partial, and not sent again', async () => {
    const script = new Script(() => ({ kind: 'delivered', partial: { refused: 1, error: 'bad field' } }));
    const { scene, drain, status } = await play(script.drain({ batch }), range(0, 9));
    await scene.settled();
    expect(script.sent).toEqual([range(0, 8), [8]]);
    expect(scene.fate(drain, 0)).toMatchObject({
      standing: { state: 'delivered', reason: 'partial' },
      attempts: [{ result: 'partial', error: 'the receiver dropped 1 of the batch: bad field' }],
    });
    expect(scene.fate(drain, 8)?.standing).toMatchObject({ state: 'dead-lettered', reason: 'rejected' });
    expect(status().delivered).toBe(7);
  });

  it('never mixes batch keys', async () => {
    const script = new Script();
    const fields = (id: number) => ({ eventType: `type-${id % 2}` });
    const { scene } = await play(script.drain({ batch, by_type: true }), range(0, 6), fields);
    await scene.settled();
    expect(script.sent).toEqual([
      [0, 2, 4],
      [1, 3, 5],
    ]);
  });

  it('under the threshold goes one event at a time', async () => {
    const script = new Script();
    const { scene } = await play(script.drain({ batch, order: 'strict', threshold: 3 }), range(0, 10));
    await scene.settled();
    expect(script.sent).toEqual([range(0, 8), [8], [9]]);
    expect(script.messages.map(({ batched }) => batched)).toEqual([true, false, false]);
  });
});

describe('a line drain', () => {
  it.each([
    [{}, [[0, 1, 2]]],
    [{ batch: false }, [[0], [1], [2]]],
    [{ rate_limit: '1000/s' }, [[0], [1], [2]]],
  ])('with %j is handed %j', async (options, expected) => {
    const script = new Script();
    const { scene } = await play(script.drain(options, 'scripted-lines'), range(0, 3));
    await scene.settled();
    expect(script.sent).toEqual(expected);
    expect(script.messages.some(({ batched }) => batched)).toBe(false);
  });

  it('reconnects on schedule, is suspended past its limit, and loses nothing', async () => {
    const script = new Script(() => DOWN);
    const { scene, drain, parked, status } = await play(script.drain({}, 'scripted-lines'), [0, 1]);
    const waitAfter = async (failures: number) => {
      await until(`${failures} failures`, () => status().failedAttempts === failures && status().nextTryAt);
      return Math.round((Date.parse(status().nextTryAt) - Date.parse(status().lastErrorAt)) / 1000);
    };
    expect(await waitAfter(2)).toBe(5);
    await scene.changeDrain(drain, { retryLimitMs: 25 * MINUTE });
    expect(await waitAfter(4)).toBe(5);
    scene.append([drain], [2, 3]);
    await scene.feed();
    await parked(4);
    expect(scene.fate(drain, 3)?.standing).toMatchObject({ state: 'waiting', reason: 'reconnect' });
    expect(status().failing).toBe(true);
    skipTime(18 * MINUTE);
    expect(await waitAfter(5)).toBe(300);

    await scene.owner.shards.get(drain)!.backlog.written();
    scene.crash();
    skipTime(8 * MINUTE);
    await scene.takeOver();
    await scene.feed();
    const reason = await until('the suspension', async () => {
      const [row] = await database.query<{ paused_reason: string }>('SELECT * FROM drains WHERE id = $1', [
        drain,
      ]);
      return row?.paused_reason;
    });
    expect(reason).toBe('suspended: Retried too long; last error: connection refused');

    script.answer = () => DELIVERED;
    await scene.changeDrain(drain, { pausedReason: null });
    await scene.settled();
    expect(script.accepted.flat()).toEqual([0, 1, 2, 3]);
    expect(status().failing).toBe(false);
  });
});

it('skips what nobody was there to see, with no failure and no dead letter', async () => {
  const scene = new Scene();
  const script = new Script(() => ({ kind: 'rejected', error: 'no desktop', unseen: 'no_desktop' }));
  const drain = await scene.addDrain(script.drain({ order: 'strict' }));
  scene.append([drain], [1, 2]);
  await scene.takeOver();
  await scene.feed();
  await scene.settled();
  expect(scene.fate(drain, 2)).toMatchObject({
    attempts: [],
    standing: { state: 'skipped', reason: 'no_desktop' },
  });
  expect(await scene.rows('dead_letters')).toEqual([]);
});

describe.each(['running', 'down'])('a change of order while delivery is %s', (mode) => {
  async function change(scene: Scene, drain: number, options: Record<string, unknown>) {
    if (mode === 'down') scene.crash();
    await scene.changeDrain(drain, { options, pausedReason: null });
    if (mode === 'down') await scene.takeOver();
    await scene.feed();
  }

  it('puts an unordered backlog in order', async () => {
    const script = new Script(() => DOWN);
    const { scene, drain, parked } = await play(
      script.drain({ ...QUICK, batch: { size: 500 } }),
      range(0, 1200),
    );
    await scene.changeDrain(drain, { pausedReason: 'by hand' });
    await parked(1200);
    await until('the last answer', () => !scene.owner.shards.get(drain)!.sender!.isBusy);
    let failures = 2;
    script.answer = () => (failures-- > 0 ? DOWN : DELIVERED);
    scene.append([drain], range(1200, 5));
    await change(scene, drain, { order: 'strict' });
    await scene.settled();
    expect(script.accepted.flat()).toEqual(range(0, 1205));
  });

  it.each([
    ['none', [1, 2, 3]],
    ['entity', [1, 3]],
  ])('to %s frees those that no longer wait for a failed event', async (order, freed) => {
    const script = new Script(([id]) => (id === 0 ? DOWN : DELIVERED));
    const fields = (id: number) => ({ entityId: `entity-${id % 2}` });
    const { scene, drain, parked } = await play(
      script.drain({ order: 'strict', ...LATER }),
      range(0, 4),
      fields,
    );
    await until('the failure', () => scene.fate(drain, 0)?.attempts.length);
    await scene.changeDrain(drain, { pausedReason: 'by hand' });
    await parked(4);
    await change(scene, drain, { order });
    await parked(4 - freed.length);
    expect(script.accepted.flat().sort()).toEqual(freed);
    expect(script.sent.filter(([id]) => id === 0)).toHaveLength(1);
  });
});

it('forgets a deleted drain once its backlog has become dead letters', async () => {
  const { scene, drain, parked } = await play(new Script(() => DOWN).drain(LATER), [0, 1]);
  await parked(2);
  await scene.changeDrain(drain, { deleted: true });
  await until('its shard to go', () => scene.owner.shards.size === 0);
  scene.append([drain], [2]);
  await scene.feed();
  await scene.settled();
  await until('its shard to go again', () => scene.owner.shards.size === 0);
  expect((await scene.rows('dead_letters')).map(({ reason }) => reason)).toEqual(
    Array(3).fill('drain_deleted'),
  );
});
