import { expect, it } from 'vitest';
import { parseOptions } from './options.js';

it('reads workloads and flags', () => {
  expect(parseOptions(['bulk', 'single', '--scale', '0.5', '--only', 'relay'])).toMatchObject({
    workloads: [{ name: 'bulk' }, { name: 'single' }],
    contenders: [{ name: 'relay' }],
    rounds: 3,
    scale: 0.5,
  });
});

it('runs a workload once, however it is spelt', () => {
  const names = (...args) => parseOptions(args).workloads.map(({ name }) => name);
  expect(names('many-drains', 'many drains')).toEqual(['many drains']);
});

it.each([
  ['blk', '"blk" is not one of single'],
  ['--only both', 'not one of relay, outfall'],
  ['--rounds 1.5', '--rounds takes'],
  ['--scale many', '--scale takes'],
  ['--write --profile out', 'cannot go with'],
  ['matching --profile out', '--profile needs a workload'],
  ['--fast', 'Usage:'],
])('refuses %s', (args, message) => {
  expect(() => parseOptions(args.split(' '))).toThrow(message);
});
