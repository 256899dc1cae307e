import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  decodeBlock,
  decodeRoutes,
  encodeBlock,
  encodeRoutes,
  EventRecord,
  NewerFormatError,
  renderEnvelope,
  stableHash,
  UnreadableBlockError,
} from './index.js';

const text = fc.string({ unit: 'grapheme', maxLength: 20 });
const json = fc.json().map((value) => Buffer.from(value));
const fields = fc.record({
  id: fc.maxSafeNat(),
  createdAt: fc.integer({ min: 0, max: 4e12 }),
  tenant: text,
  sourceId: fc.nat(),
  sourceName: text,
  eventType: text,
  eventId: text,
  eventIdGenerated: fc.boolean(),
  entityId: fc.option(text),
  meta: json,
  data: json,
});
const notes = [Buffer.alloc(0), Buffer.from('one'), Buffer.from('another')];
const header = { producer: 2 ** 47 + 1, sequence: 9, catalogOffset: 3 };
const sample = fc.sample(fields, { seed: 1, numRuns: 3 });
const sampleBlock = () =>
  encodeBlock({
    ...header,
    entries: sample.map((one) => ({ event: EventRecord.from(one), note: notes[1] })),
  });

describe('blocks', () => {
  it('give back every field and note', () => {
    const entries = fc.array(fc.tuple(fields, fc.constantFrom(...notes)));
    fc.assert(
      fc.property(entries, (given) => {
        const block = decodeBlock(
          encodeBlock({
            ...header,
            entries: given.map(([one, note]) => ({ event: EventRecord.from(one), note })),
          }),
        );
        expect(block).toMatchObject(header);
        const read = block.entries.map(({ event, note }, index) => [
          Object.fromEntries(Object.keys(given[index][0]).map((key) => [key, event.detach()[key]])),
          note,
        ]);
        expect(read).toEqual(given);
      }),
      { seed: 7 },
    );
  });

  it('have the same bytes whether their records were neighbours or not', () => {
    const entries = fc.array(fc.tuple(fields, fc.constantFrom(...notes, notes[1], notes[1]), fc.nat(4)));
    fc.assert(
      fc.property(entries, (given) => {
        const encodeSome = (events) =>
          encodeBlock({
            ...header,
            entries: given.flatMap(([, note, dice], index) => (dice ? [{ event: events[index], note }] : [])),
          });
        const plain = encodeSome(given.map(([one]) => EventRecord.from(one)));
        expect(encodeSome(EventRecord.fromAll(given.map(([one]) => one))).equals(plain)).toBe(true);
        expect(encodeBlock(decodeBlock(plain)).equals(plain)).toBe(true);
      }),
      { seed: 7 },
    );
  });

  it('are refused when cut short anywhere', () => {
    const block = sampleBlock();
    for (let length = 0; length < block.length; length++) {
      expect(() => decodeBlock(block.subarray(0, length))).toThrow(UnreadableBlockError);
    }
  });

  it('tell a newer format from noise, whatever its first byte', () => {
    for (let first = 0; first < 256; first++) {
      expect(() => decodeBlock(Buffer.alloc(200, 0xa7).fill(first, 0, 1))).toThrow(UnreadableBlockError);
    }
  });

  it('tell a newer format from stray text', () => {
    expect(() => decodeBlock(sampleBlock().fill(2, 0, 1))).toThrow(NewerFormatError);
    expect(() => decodeBlock(Buffer.from('{"event_type":"produced to the wrong topic"}'))).toThrow(
      UnreadableBlockError,
    );
  });

  it('carry routes', () => {
    const routes = [
      { id: 1, revision: 7 },
      { id: 4_000_000_000, revision: 1 },
    ];
    expect(decodeRoutes(encodeRoutes(routes))).toEqual(routes);
  });
});

it('renders the envelope around untouched data', () => {
  const data = '{"b":1.0, "2":9007199254740993,"1":"\\u00e9"}';
  const event = EventRecord.from({
    id: 42,
    createdAt: Date.UTC(2024, 2, 13, 23, 52),
    tenant: 'default',
    sourceId: 1,
    sourceName: 'app',
    eventType: 'say "é"',
    eventId: 'e1',
    eventIdGenerated: false,
    entityId: null,
    meta: Buffer.from('{}'),
    data: Buffer.from(data),
  });
  expect(renderEnvelope(event).toString()).toBe(
    '{"id":42,"event_id":"e1","event_type":"say \\"é\\"","entity_id":null,' +
      `"created_at":"2024-03-13T23:52:00.000+00:00","data":${data},"source":{"id":1,"name":"app"},"meta":{}}`,
  );
});

it('keeps the hash that stored data depends on', () => {
  expect(['', 'order-1', 'é'].map(stableHash)).toMatchInlineSnapshot(`
    [
      2872998923,
      2449496732,
      3136788073,
    ]
  `);
});
