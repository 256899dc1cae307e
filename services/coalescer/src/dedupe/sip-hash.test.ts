import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { needs } from '#testing';
import { viewOf } from './key-ring.js';
import { sipHash } from './sip-hash.js';

function byOpenSsl(secret, input) {
  const options = [`hexkey:${secret.toString('hex')}`, 'c-rounds:1', 'd-rounds:3', 'size:16'];
  const args = ['mac', '-binary', ...options.flatMap((option) => ['-macopt', option]), 'SIPHASH'];
  return execFileSync('openssl', args, { input });
}

it.runIf(needs('openssl')).each([0, 1, 3, 4, 5, 7, 8, 9, 15, 16, 36, 128, 255, 256, 1024])(
  'hashes %i bytes as OpenSSL does',
  (length) => {
    const bytes = fc.uint8Array({ minLength: 16 + length, maxLength: 16 + length });
    const [sample] = fc.sample(bytes, { seed: length, numRuns: 1, unbiased: true });
    const [secret, message] = [Buffer.from(sample.subarray(0, 16)), sample.subarray(16)];
    const result = Buffer.alloc(16);
    sipHash(viewOf(secret), message, viewOf(result));
    expect(result).toEqual(byOpenSsl(secret, message));
  },
);
