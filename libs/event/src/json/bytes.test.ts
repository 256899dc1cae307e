import fc from 'fast-check';
import { expect, it } from 'vitest';
import { spellsAscii, textBytes, writeText } from './bytes.js';

const texts = fc.oneof(
  fc.string({ maxLength: 80 }),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('é', 'Ã©'),
);

it('writes a text as Buffer.write does', () => {
  fc.assert(
    fc.property(texts, (text) => {
      const [fast, plain] = [Buffer.alloc(400), Buffer.alloc(400)];
      expect(writeText(fast, text, 3)).toBe(plain.write(text, 3));
      expect(textBytes(text)).toBe(Buffer.byteLength(text));
      expect(fast.equals(plain)).toBe(true);
    }),
    { seed: 1 },
  );
});

it('says that bytes spell a text only if they are that text in ASCII', () => {
  fc.assert(
    fc.property(texts, texts, fc.boolean(), (stored, other, same) => {
      const asked = same ? stored : other;
      const bytes = Buffer.from(`"${stored}"`);
      const expected = asked === stored && Buffer.byteLength(stored) === stored.length;
      expect(spellsAscii(bytes, 1, bytes.length - 1, asked)).toBe(expected);
    }),
    { seed: 1, examples: [['é', 'Ã©', false]] },
  );
});
