import { expect, it } from 'vitest';
import { Loop, waitForRun } from './loop.js';
import { deferred } from './waiting.js';

it.each([
  [300, 1003, 297],
  [250, 1049.5, 251],
  [50, 1024, 26],
  [120, 1003, 120],
  [0, 1003, 0],
])('a loop of %i ms that is free at %d waits %i ms', (intervalMs, now, waitMs) => {
  expect(waitForRun(intervalMs, now)).toBe(waitMs);
});

it('stops in the middle of a wait, without a run', async () => {
  let runs = 0;
  await new Loop(3_600_000, () => void runs++, expect.unreachable).stop();
  expect(runs).toBe(0);
});

it('goes on after a failure, and its stop awaits the run', async () => {
  const [second, released] = [deferred(), deferred()];
  const seen: string[] = [];
  const task = async () => {
    if (seen.length === 0) throw new Error('first');
    second.resolve();
    await released.promise;
    seen.push('second');
  };
  const loop = new Loop(1, task, (error) => seen.push(error.message));
  await second.promise;
  const stopped = loop.stop().then(() => seen.push('stopped'));
  setImmediate(released.resolve);
  await stopped;
  expect(seen).toEqual(['first', 'second', 'stopped']);
});
