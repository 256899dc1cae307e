import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DAY_MS, HOUR_MS } from '#common';
import { covers, isExpired, newPeriod, type Period, periodLength, retentionInWords } from './periods.js';

it.each([
  [0, DAY_MS],
  [30 * DAY_MS, DAY_MS],
  [DAY_MS, 6 * HOUR_MS],
  [HOUR_MS, 600_000],
  [10_000, 2000],
])('gives a retention of %d ms periods of %d', (retention, length) => {
  expect(periodLength(retention)).toBe(length);
});

it('expires a period once all of it is older than the retention', () => {
  const period = { start: 0, end: DAY_MS };
  expect(isExpired(period, 2 * DAY_MS, 3 * DAY_MS - 1)).toBe(false);
  expect(isExpired(period, 2 * DAY_MS, 3 * DAY_MS)).toBe(true);
  expect(isExpired(period, 0, 9999 * DAY_MS)).toBe(false);
});

it('never overlaps periods, however the retention changes and the clock jumps', () => {
  const write = fc.tuple(fc.nat(2 * DAY_MS), fc.constantFrom(0, DAY_MS, HOUR_MS, 10_000));
  const property = fc.property(fc.array(write, { maxLength: 30 }), (writes) => {
    const periods: Period[] = [];
    for (const [time, retention] of writes) {
      if (periods.some((period) => covers(period, time))) continue;
      const made = newPeriod(time, retention, periods);
      expect(covers(made, time)).toBe(true);
      expect(periods.filter(({ start, end }) => start < made.end && made.start < end)).toEqual([]);
      periods.push(made);
    }
  });
  fc.assert(property, { seed: 1 });
});

it('words a retention in its largest whole unit', () => {
  expect([30, 1, 1 / 16, 10_000 / DAY_MS].map(retentionInWords)).toEqual([
    '30 days',
    '1 day',
    '90 minutes',
    '10 seconds',
  ]);
});
