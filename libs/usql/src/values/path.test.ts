import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Path } from './path.js';
import { Value } from './value.js';

const keys = fc.constantFrom('"a"', '"b"', '"a.b"', '"\\u0061"', '"a\\u002eb"', '"ab"', '"0"', '"é"', '""');
const { json } = fc.letrec<{ json: string }>((tie) => ({
  json: fc.oneof(
    { maxDepth: 3, depthSize: 'max' },
    fc.nat(99).map(String),
    fc.array(tie('json'), { maxLength: 2 }).map((items) => `[${items.join()}]`),
    fc
      .array(fc.tuple(keys, tie('json')), { minLength: 2, maxLength: 5 })
      .map((members) => `{${members.map((member) => member.join(':')).join()}}`),
  ),
}));
const paths = fc.array(fc.constantFrom('a', 'a', 'b', '0', 'é'), { minLength: 1, maxLength: 3 });

it('finds the same by scanning an object as among its kept members', () => {
  let matches = 0;
  fc.assert(
    fc.property(json, paths, (text, steps) => {
      const bytes = Buffer.from(text);
      const [root, path] = [Value.at(bytes, 0, bytes.length), new Path(steps.join('.'))];
      // Each level is scanned twice, and kept from then on.
      const finds = Array.from({ length: 12 }, () => {
        const found: string[] = [];
        path.find(root).forEach((value) => found.push(`${value.type} ${value.json}`));
        return found;
      });
      expect(finds[0]).toEqual(finds.at(-1));
      matches += finds[0]!.length;
    }),
    { seed: 3, numRuns: 1000 },
  );
  expect(matches).toBeGreaterThan(50);
});
