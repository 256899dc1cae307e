import fc from 'fast-check';
import { expect, it } from 'vitest';
import { KeyRing, viewOf } from './key-ring.js';

/** Few first words, around the end of the index, so that probes collide and wrap. */
function keyOf(number) {
  const key = Buffer.alloc(16);
  key.writeInt32LE((number % 7) - 4, 0);
  key.writeInt32LE(number, 4 + 4 * (number % 3));
  return viewOf(key);
}

it('agrees with a Map as it grows, wraps, shrinks and is stored', () => {
  const step = fc.record({ add: fc.array(fc.nat(199), { maxLength: 150, size: 'max' }), drop: fc.nat(200) });
  const numbers = Array.from({ length: 200 }, (_, number) => number);
  const property = fc.property(fc.array(step, { maxLength: 10 }), (steps) => {
    const ring = new KeyRing();
    const held = [];
    let id = 0;
    for (const { add, drop } of steps) {
      for (const number of add) {
        held.push([number, ++id]);
        ring.add(keyOf(number), id, id);
      }
      held.splice(0, drop).forEach(() => ring.dropOldest());
      const restored = new KeyRing();
      restored.addEncoded(ring.encode(ring.dropped, ring.added));
      const model = new Map(held);
      for (const one of [ring, restored]) {
        expect(numbers.map((number) => one.find(keyOf(number), 0))).toEqual(
          numbers.map((number) => model.get(number)),
        );
        expect([one.size, one.oldestTime]).toEqual([held.length, held[0]?.[1]]);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
