import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { deferred } from '#common';
import { type Receiver, startReceiver, until } from '#testing';
import { database, QUICK, range, Scene, useDeliveryScene } from '../../testing/src/delivery/scene.js';
import { DELIVERED, Script } from '../../testing/src/delivery/scripted.js';
import { ClaimLostError } from './backlog/ownership.js';

useDeliveryScene();

const idsIn = (request: Receiver['requests'][number]): number[] =>
  [request.json()].flat().map(({ id }) => id);

/** Notes the ids that it accepts, and answers 500 to the rest. */
async function choosyReceiver(accepts: (ids: number[]) => boolean) {
  const accepted: number[] = [];
  const receiver = await startReceiver((request, response) => {
    const ids = idsIn(request);
    if (accepts(ids)) accepted.push(...ids);
    else response.statusCode = 500;
    response.end();
  });
  return { url: receiver.url, requests: receiver.requests, accepted };
}

describe.each(['none', 'entity', 'strict'])('order: %s, through failures and crashes', (order) => {
  it.each([
    { seed: 1, batch: false },
    { seed: 2, batch: { size: 4, linger: '2ms' } },
  ])('loses nothing and keeps first arrivals in order, with %j', async ({ seed, batch }) => {
    const dice = fc.sample(fc.noBias(fc.nat(99)), { seed, numRuns: 1000 });
    let rolls = 0;
    const roll = () => dice[rolls++ % dice.length]!;
    const entityOf = (id: number) => `entity-${dice[id]! % 5}`;
    const { url, accepted } = await choosyReceiver(() => roll() >= 20);
    const scene = new Scene();
    const drain = await scene.addDrain({ url, order, batch, concurrency: 4, ...QUICK });
    await scene.takeOver();

    for (let block = 0; block < 8; block++) {
      scene.append([drain], range(block * 10, 10), (id) => ({ entityId: entityOf(id) }));
      await scene.feed();
      const progress = block * 10 + (roll() % 10);
      await until(`${progress} events to arrive`, () => new Set(accepted).size >= progress);
      if (roll() < 40) {
        const owed = range(0, (await scene.commit()) * 10);
        const parked = (await scene.rows('backlog')).map((row) => row.event_id);
        expect([...parked, ...accepted]).toEqual(expect.arrayContaining(owed));
      }
      if (block % 3 === 1 || roll() < 30) {
        scene.crash();
        await scene.takeOver();
      }
    }
    await scene.feed();
    await scene.settled();

    const firsts = [...new Set(accepted)];
    const keyOf = (id: number) => ({ none: id, entity: entityOf(id), strict: 0 })[order];
    expect(firsts.toSorted((a, b) => a - b)).toEqual(range(0, 80));
    for (const key of new Set(firsts.map(keyOf))) {
      const ofKey = firsts.filter((id) => keyOf(id) === key);
      expect(ofKey).toEqual(ofKey.toSorted((a, b) => a - b));
    }
    expect(await scene.rows('dead_letters')).toEqual([]);
  });
});

it('sends a parked delivery once, when repeats from before it are parked after a crash', async () => {
  let accepts = (id: number) => id < 3;
  const { url, accepted } = await choosyReceiver(([id]) => accepts(id!));
  const scene = new Scene();
  const drain = await scene.addDrain({ url, order: 'strict', ...QUICK });
  scene.append([drain], range(0, 6));
  await scene.takeOver();
  await scene.feed();
  await until('the last three to be parked', async () => (await scene.rows('backlog')).length === 3);

  scene.crash();
  accepts = () => false;
  await scene.takeOver();
  await scene.feed();
  await until('the repeats to be parked', async () => (await scene.rows('backlog')).length === 6);

  scene.crash();
  await scene.takeOver();
  accepts = () => true;
  await scene.feed();
  await scene.settled();
  expect(accepted.filter((id) => id >= 3)).toEqual([3, 4, 5]);
});

it('holds only some megabytes of a backlog of large events that goes slowly', async () => {
  const { url } = await startReceiver();
  const scene = new Scene();
  const drain = await scene.addDrain({ url, rate_limit: '1/h', batch: { size: 100 } });
  const data = Buffer.from(`"${'x'.repeat(2 ** 19)}"`);
  scene.append([drain], range(0, 60), () => ({ data }));
  await scene.takeOver();
  await scene.feed();
  await scene.owner.finish();
  await scene.commit();
  scene.crash();

  await scene.takeOver();
  const { backlog, runner } = scene.owner.shards.get(drain)!;
  await until('loading to end', () => !backlog.loading && runner!.lane.loadedCount > 0);
  expect(backlog.count).toBeGreaterThan(50);
  expect(runner!.lane.loadedCount * data.length).toBeLessThan(16 * 2 ** 20);
});

it.each([
  ['healthy', 'is parked'],
  ['lingering', 'is parked'],
  ['paused', 'is waited for'],
  ['hanging', 'is waited for'],
])('beside a %s drain, a fast one that is seconds behind %s', async (state, fate) => {
  const scene = new Scene();
  const hung = deferred();
  const fastScript = new Script(() => new Promise((resolve) => setImmediate(resolve, DELIVERED)));
  const otherScript = new Script(() =>
    state === 'hanging' ? hung.promise.then(() => DELIVERED) : DELIVERED,
  );
  const fast = await scene.addDrain(
    fastScript.drain({ order: 'none', concurrency: 1, batch: { size: 100, linger: 0 } }),
  );
  const batch = state === 'lingering' && { size: 3, linger: '50s' };
  const other = await scene.addDrain(
    otherScript.drain({ order: 'none', concurrency: 1, timeout: '1h', batch }),
  );
  if (state === 'paused') await scene.changeDrain(other, { pausedReason: 'test' });
  await scene.takeOver();
  scene.append([fast, other], [0, 1]);
  await scene.feed();
  await until('both to be sent or parked', async () => (await scene.commit()) === 1);
  const runner = scene.owner.shards.get(fast)!.runner!;
  // Its pace must not depend on this machine's.
  Object.defineProperty(runner, 'recent', { get: () => 1000, set: () => undefined });
  const park = vi.spyOn(runner.lane, 'parkArrivedBy');

  for (let block = 0; block < 10; block++) scene.append([fast], range(2 + 500 * block, 500));
  await scene.feed(2000);
  expect(park.mock.calls.some(([time]) => time === Infinity)).toBe(fate === 'is parked');
  hung.resolve();
  await scene.changeDrain(other, { pausedReason: null });
  scene.append([other], [5002]);
  await scene.feed();
  await scene.settled();
  expect([fastScript, otherScript].map(({ accepted }) => accepted.flat().length)).toEqual([5002, 3]);
});

it('keeps the count of attempts across a takeover, and then makes a dead letter', async () => {
  const { url, requests } = await choosyReceiver(() => false);
  const scene = new Scene();
  const drain = await scene.addDrain({ url, retry: { schedule: ['1ms', '1h', '1ms', '1ms'] } });
  scene.append([drain], [1]);
  await scene.takeOver();
  await scene.feed();
  await until('two attempts', async () => (await scene.rows('backlog'))[0]?.attempts === 2);
  scene.crash();
  await database.query('UPDATE backlog SET due_at = now() WHERE partition = $1', [scene.partition]);

  await scene.takeOver();
  await scene.feed();
  await scene.settled();
  expect(requests).toHaveLength(5);
  expect(await scene.rows('dead_letters')).toMatchObject([{ attempts: 5, reason: 'attempts_exhausted' }]);
});

it('does not put a retry off when the clock is set back', async () => {
  const { url, requests } = await choosyReceiver(() => requests.length > 1);
  const scene = new Scene();
  scene.append([await scene.addDrain({ url, retry: { schedule: ['10m'] } })], [1]);
  await scene.takeOver();
  await scene.feed();
  await until('the parked retry', async () => (await scene.rows('backlog'))[0]?.attempts === 1);

  const { now } = Date;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() - 3_600_000);
  onTestFinished(() => clock.mockRestore());
  await scene.settled();
  expect(requests).toHaveLength(2);
});

it("refuses a former owner's write, so that it commits nothing", async () => {
  const { url } = await choosyReceiver(() => false);
  const scene = new Scene();
  scene.append([await scene.addDrain({ url })], [1]);
  await scene.takeOver();
  const former = scene.owner;
  await scene.takeOver();

  await former.handle({ offset: 0, timestamp: Date.now(), value: scene.blocks[0]! });
  expect(await until('it to give up', () => scene.failures[0])).toBeInstanceOf(ClaimLostError);
  expect(await scene.rows('backlog')).toEqual([]);
  expect(await former.checkpoint(1)).toBe(0);
});

it('delivers after a name that does not resolve and a refused port have both healed', async () => {
  const receiver = await startReceiver();
  await receiver.close();
  const scene = new Scene();
  const url = receiver.url.replace('127.0.0.1', 'receiver.invalid');
  scene.append([await scene.addDrain({ url, ...QUICK })], [1]);
  await scene.takeOver();
  await scene.feed();
  const recorded = (code: string) =>
    until(code, async () => (await scene.rows('backlog'))[0]?.last_error.includes(code));

  await recorded('ENOTFOUND');
  scene.lookup = (_name, { all }, done) =>
    process.nextTick(done, null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4);
  await recorded('ECONNREFUSED');
  await receiver.reopen();
  await scene.settled();
  expect(receiver.requests.flatMap(idsIn)).toEqual([1]);
});

it('goes on with the backlog unwritable, until something must be parked', async () => {
  let healed = false;
  const healthy = await choosyReceiver(() => true);
  const failing = await choosyReceiver(() => healed);
  const scene = new Scene();
  const good = await scene.addDrain({ url: healthy.url, order: 'strict' });
  const bad = await scene.addDrain({ url: failing.url, ...QUICK });
  await scene.takeOver();
  await database.query(`ALTER TABLE backlog ADD CONSTRAINT shut CHECK (partition <> ${scene.partition})`);

  scene.append([good], [1, 2]);
  await scene.feed();
  await scene.settled();
  scene.append([bad], [3]);
  await scene.feed();
  await until('parking to fail', () => scene.owner.cannotPark);
  scene.append([good], [4]);
  const feeding = scene.feed();
  expect(await scene.commit()).toBe(1);
  expect(scene.handled).toBe(2);

  healed = true;
  await database.query('ALTER TABLE backlog DROP CONSTRAINT shut');
  await feeding;
  await scene.settled();
  expect([healthy.accepted, failing.accepted]).toEqual([[1, 2, 4], [3]]);
  expect(scene.owner.cannotPark).toBe(false);
});

it('leaves a failure to the successor, when it comes to an owner that was frozen', async () => {
  const waiting = [];
  const { url } = await startReceiver((_request, response) => waiting.push(response));
  const scene = new Scene();
  const drain = await scene.addDrain({ url, retry: { attempts: 1 }, timeout: '5m' });
  scene.append([drain], [1]);
  await scene.takeOver();
  await scene.feed();
  await until('the first request', () => waiting.length === 1);
  const [former, lease] = [scene.owner, scene.lease];
  lease.isHeld = false;
  waiting[0].destroy();

  await scene.takeOver();
  await scene.feed();
  await until("the successor's request", () => waiting.length === 2);
  waiting[1].end();
  await until('the commit', async () => (await scene.commit()) === 1);
  expect(scene.fate(drain, 1)).toMatchObject({ attempts: [{ result: 'delivered' }] });
  expect(former.shards.get(drain)!.status()).toMatchObject({ inFlight: 1, deadLettered: 0 });
});

it('keeps a slow rate limit across a takeover', async () => {
  const { url, accepted } = await choosyReceiver(() => true);
  const scene = new Scene();
  const drain = await scene.addDrain({ url, rate_limit: '1/h', ttl_enabled: false });
  scene.append([drain], [1]);
  await scene.takeOver();
  await scene.feed();
  await scene.settled();
  await scene.owner.shards.get(drain)!.backlog.written();
  scene.crash();

  scene.append([drain], [2]);
  await scene.takeOver();
  await scene.feed();
  await scene.owner.finish();
  await scene.commit();
  expect([accepted, await scene.rows('backlog')]).toMatchObject([[1], [{ event_id: 2, attempts: 0 }]]);
});
