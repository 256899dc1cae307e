import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { isSettling } from './is-settling.js';

const load = createRequire(import.meta.url);
const { createErrorFromCode } = load('kafkajs/src/protocol/error.js');
const errors = load('kafkajs/src/errors.js');

it.each([5, 6, 14, 15, 16, 27])(
  "knows Kafka's error %i, also once the client's retries are spent",
  (code) => {
    const error = createErrorFromCode(code);
    expect(isSettling(error)).toBe(true);
    expect(isSettling(new errors.KafkaJSNumberOfRetriesExceeded(error, {}))).toBe(true);
  },
);

it('knows a group that has no coordinator yet', () => {
  expect(isSettling(new errors.KafkaJSGroupCoordinatorNotFound('none'))).toBe(true);
});

it('leaves out what the operator must mend', () => {
  const topicForbidden = createErrorFromCode(29);
  const unreachable = new errors.KafkaJSConnectionError('refused');
  expect([topicForbidden, unreachable, 'text'].map(isSettling)).toEqual([false, false, false]);
});
