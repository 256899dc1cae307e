import { expect, it } from 'vitest';
import { DAY_MS, deferred } from '#common';
import { encodeOfferNote } from '#delivery';
import { encodeBlock } from '#event';
import { until } from '#testing';
import {
  catalog,
  database,
  QUICK,
  range,
  Scene,
  useDeliveryScene,
} from '../../../../libs/testing/src/delivery/scene.js';
import { DELIVERED, Script } from '../../../../libs/testing/src/delivery/scripted.js';
import { removeExpired } from './dead-letter-retention.js';
import { countByDrain, deleteSome } from './dead-letter-rows.js';
import { endJob, lockJob, readJobs } from './job-rows.js';
import { ReplayStepper } from './replay-stepper.js';
import { startReplays } from './start-replays.js';

useDeliveryScene();

const caller = { name: 'operator', tenant: 'default', isOperator: true, permissions: new Set<never>() };

/** A drain with `count` dead letters, whose destination has since been mended. */
async function afterAnOutage(count: number, options = {}, fields = () => ({})) {
  const scene = new Scene();
  const script = new Script(() => ({ kind: 'rejected', error: 'no' }));
  const drainId = await scene.addDrain(script.drain({ ...QUICK, ...options }));
  await scene.takeOver();
  scene.append([drainId], range(1, count), fields);
  await scene.feed();
  await scene.settled();
  script.answer = () => DELIVERED;
  const criteria = { tenant: 'default', drainIds: [drainId] };

  const write = async (_drain, replayId, events) => {
    const note = encodeOfferNote(drainId, replayId);
    const entries = events.map((event) => ({ event, note }));
    scene.blocks.push(encodeBlock({ producer: 2, sequence: 0, catalogOffset: 0, entries }));
  };
  const stepperWith = (offer) =>
    new ReplayStepper({ database, catalog, offer, historyIsCurrent: async () => {} });
  const step = async (offer = write) => {
    await database.query('UPDATE replays SET next_step_at = now()');
    return stepperWith(offer).step(Date.now());
  };
  const start = async () => {
    const [{ count: total, through }] = await countByDrain(database, criteria);
    const plan = { ...criteria, origin: 'dead_letters', through } as const;
    const replay = { drain: catalog.drains.get(drainId)!, plan, total };
    const [job] = await startReplays(database, caller, [replay], { dryRun: false, now: Date.now() });
    return job.id;
  };
  const jobOf = async (id) => (await readJobs(database, caller, { from: id, through: id, limit: 1 }))[0];
  const finish = (id, turn = () => step()) =>
    until('the job to end', async () => {
      await turn();
      await scene.feed();
      const job = await jobOf(id);
      return job.state !== 'running' && job;
    });
  return { scene, script, drainId, criteria, write, stepperWith, step, start, jobOf, finish };
}

it('sends each once and in order, though admin dies around every offer and the drain changes hands', async () => {
  const { scene, script, write, step, start, finish } = await afterAnOutage(12, { order: 'strict' });
  scene.committed = 0;
  const dieBefore = () => Promise.reject(new Error('killed'));
  const dieAfter = (...args) => write(...args).then(dieBefore);
  const job = await finish(await start(), async () => {
    for (const offer of [dieBefore, dieAfter, write]) await step(offer).catch(() => {});
    await scene.feed();
    await until('an empty backlog', async () => (await scene.rows('backlog')).length === 0);
    // Nothing is committed, so each owner reads the originals and every offer again.
    scene.crash();
    await scene.takeOver();
  });
  expect(script.accepted.flat()).toEqual(range(1, 12));
  expect(job).toMatchObject({ state: 'finished', matched: 12, tallies: { delivered: 12 } });
  expect(await scene.rows('dead_letters')).toEqual([]);
  await scene.settled();
});

it('lets one copy work a job at a time, and two jobs send a dead letter once', async () => {
  const { script, write, stepperWith, step, start, finish } = await afterAnOutage(3);
  const first = await start();
  await step();
  const [entered, release] = [deferred(), deferred()];
  const slow = step(async (...args) => {
    entered.resolve();
    await release.promise;
    await write(...args);
  });
  await entered.promise;
  expect(await stepperWith(write).step(Date.now())).toBe(false);
  release.resolve();
  await slow;

  const second = await start();
  await database.query(`UPDATE replays SET next_step_at = now() - interval '1 hour' WHERE id = $1`, [second]);
  await stepperWith(write).step(Date.now());
  expect((await finish(first)).tallies).toEqual({ delivered: 3 });
  expect((await finish(second)).tallies).toEqual({ gone: 3 });
  expect(script.accepted.flat().sort()).toEqual([1, 2, 3]);
});

it('keeps the dead letters of a cancelled job, and sends none that was purged, though Kafka has the offer', async () => {
  const { scene, script, criteria, step, start, finish } = await afterAnOutage(3);
  const id = await start();
  await step();
  await step();
  await database.transaction(async (tx) =>
    endJob(tx, await lockJob(tx, caller, id), 'cancelled', Date.now()),
  );
  expect(scene.blocks).toHaveLength(2);
  await scene.feed();
  expect(await scene.rows('dead_letters')).toHaveLength(3);

  const again = await start();
  await step();
  await deleteSome(database, { ...criteria, events: ['event-1', '3'] }, 10);
  expect((await finish(again)).tallies).toEqual({ delivered: 1, gone: 2 });
  expect(script.accepted).toEqual([[2]]);
});

it('gives an expired event a fresh TTL', async () => {
  const old = () => ({ createdAt: Date.now() - DAY_MS });
  const { scene, script, start, finish } = await afterAnOutage(
    1,
    { ttl_enabled: true, default_ttl: '1h' },
    old,
  );
  expect(await scene.rows('dead_letters')).toMatchObject([{ reason: 'expired' }]);
  await finish(await start());
  expect(script.accepted).toEqual([[1]]);
});

it('does not chase the dead letters that it makes itself', async () => {
  const { scene, script, start, finish } = await afterAnOutage(2);
  script.answer = () => ({ kind: 'rejected', error: 'still no', answer: 'nul \0' });
  expect((await finish(await start())).tallies).toEqual({ dead: 2 });
  expect(script.sent).toHaveLength(4);
  const letter = { last_error: 'still no', last_answer: 'nul \ufffd', attempts: 1 };
  expect(await scene.rows('dead_letters')).toMatchObject([letter, letter]);
});

it('fails when its drain is deleted, and leaves the dead letters', async () => {
  const { scene, drainId, step, start, finish } = await afterAnOutage(2);
  const id = await start();
  await step();
  await step();
  await scene.changeDrain(drainId, { deleted: true });
  await scene.feed();
  expect(await finish(id)).toMatchObject({ state: 'failed', tallies: { gone: 2 } });
  expect(await scene.rows('dead_letters')).toMatchObject([{ reason: 'rejected' }, { reason: 'rejected' }]);
});

it('removes dead letters and jobs after the retention, but none that a job still needs', async () => {
  const [idle, busy] = [await afterAnOutage(1), await afterAnOutage(1)];
  const id = await busy.start();
  expect(await removeExpired(database, 30, Date.now() + 29 * DAY_MS)).toBe(0);
  expect(await removeExpired(database, 0, Date.now() + 999 * DAY_MS)).toBe(0);
  await removeExpired(database, 30, Date.now() + 31 * DAY_MS);
  expect(await idle.scene.rows('dead_letters')).toEqual([]);
  expect((await busy.finish(id)).tallies).toEqual({ delivered: 1 });
  await removeExpired(database, 30, Date.now() + 31 * DAY_MS);
  expect(await busy.jobOf(id)).toBeUndefined();
});
