import { expect, it, onTestFinished, vi } from 'vitest';
import { deferred } from '#common';
import { silentLog, until } from '#testing';
import { SupervisedSource } from './supervised-source.js';

function supervise(start, send = () => Promise.resolve(), predecessor = undefined) {
  const supervised = new SupervisedSource(
    { tenant: 'default', name: 'in' },
    { start },
    send,
    silentLog,
    predecessor,
  );
  onTestFinished(() => supervised.stop());
  return supervised;
}

function supervisePassing(start) {
  const errors = [];
  const log = { ...silentLog, error: (_, message) => errors.push(message) };
  const driver = { start, isPassing: () => true };
  const supervised = new SupervisedSource({ tenant: 'default', name: 'in' }, driver, undefined, log);
  onTestFinished(() => supervised.stop());
  return { supervised, errors };
}

it('logs no error for a failure that passes, and is not tried until it has', async () => {
  let starts = 0;
  const { supervised, errors } = supervisePassing(() =>
    ++starts < 3 ? Promise.reject(new Error('loading')) : { stop: () => undefined },
  );
  await supervised.tried;
  expect([starts, errors, supervised.problem]).toEqual([3, [], undefined]);
});

it('reports a failure that should have passed once it has lasted ten seconds', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  let starts = 0;
  const { supervised, errors } = supervisePassing(() => {
    starts++;
    vi.advanceTimersByTime(6000);
    return Promise.reject(new Error('loading'));
  });
  await supervised.tried;
  expect([starts, errors]).toEqual([3, ['The source in cannot start: loading']]);
});

it('shows why a source cannot start, until it can', async () => {
  let taken = true;
  const supervised = supervise(() =>
    taken ? Promise.reject(new Error('port taken')) : { stop: () => undefined },
  );
  await supervised.tried;
  expect(supervised.problem).toBe('source in cannot start: port taken');
  taken = false;
  await until('the problem is gone', () => supervised.problem === undefined);
});

it('stops a source that fails before it starts it again', async () => {
  const steps = [];
  supervise(({ fail }) => {
    if (steps.push('start') === 1) fail(new Error('broke'));
    return { stop: () => steps.push('stop') };
  });
  await until('the second start', () => steps.length === 3);
  expect(steps).toEqual(['start', 'stop', 'start']);
});

it('starts after its predecessor, and may still send while it stops', async () => {
  const steps = [];
  const predecessor = deferred();
  const start = ({ send, stopping }) => {
    steps.push('start');
    return { stop: () => send([`stopping: ${stopping.aborted}`]) };
  };
  const send = (_source, [draft], _receipt, signal) => steps.push(draft, `given up: ${signal.aborted}`);
  const supervised = supervise(start, send, predecessor.promise);
  await Promise.resolve();
  steps.push('left');
  predecessor.resolve();
  await supervised.tried;
  await supervised.stop();
  expect(steps).toEqual(['left', 'start', 'stopping: true', 'given up: false']);
});
