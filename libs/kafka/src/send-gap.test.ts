import { expect, it } from 'vitest';
import { gapAfterSend } from './send-gap.js';

it.each([
  ['a few events', 3, 1, 0],
  ['a first send', 500, Infinity, 0],
  ['a thousand a second', 10, 10, 8],
  ['a flood', 500, 10, 25],
  ['two sends at one instant', 500, 0, 25],
])('leaves the right gap after %s', (_name, events, gatheredMs, gapMs) => {
  expect(gapAfterSend(events, gatheredMs)).toBe(gapMs);
});
