const FINAL_ROUNDS = 3;

/**
 * SipHash-1-3 with a 128-bit result, the keyed hash of Rust's and Python's tables. Node's own hashes cost
 * a tenth of an event in the call alone. Each 64-bit word is held as a high and a low half.
 */
export function sipHash(secret: DataView, message: Uint8Array, result: DataView): void {
  let v0h = secret.getInt32(4, true) ^ 0x736f6d65;
  let v0l = secret.getInt32(0, true) ^ 0x70736575;
  let v1h = secret.getInt32(12, true) ^ 0x646f7261;
  let v1l = secret.getInt32(8, true) ^ 0x6e646f6d ^ 0xee;
  let v2h = secret.getInt32(4, true) ^ 0x6c796765;
  let v2l = secret.getInt32(0, true) ^ 0x6e657261;
  let v3h = secret.getInt32(12, true) ^ 0x74656462;
  let v3l = secret.getInt32(8, true) ^ 0x79746573;

  const words = (message.length >> 3) + 1;
  for (let round = 0; round < words + 2 * FINAL_ROUNDS; round++) {
    const low = halfAt(message, 8 * round);
    const high = halfAt(message, 8 * round + 4) | (round === words - 1 ? message.length << 24 : 0);
    if (round === words) v2l ^= 0xee;
    if (round === words + FINAL_ROUNDS) {
      result.setInt32(0, v0l ^ v1l ^ v2l ^ v3l, true);
      result.setInt32(4, v0h ^ v1h ^ v2h ^ v3h, true);
      v1l ^= 0xdd;
    }
    v3h ^= high;
    v3l ^= low;

    const ah = highOfSum(v0h, v0l, v1h, v1l);
    const al = (v0l + v1l) | 0;
    const bh = shift(v1h, v1l, 13) ^ ah;
    const bl = shift(v1l, v1h, 13) ^ al;
    const ch = highOfSum(v2h, v2l, v3h, v3l);
    const cl = (v2l + v3l) | 0;
    const dh = shift(v3h, v3l, 16) ^ ch;
    const dl = shift(v3l, v3h, 16) ^ cl;
    // Rotating by 32 swaps the halves: here those of `a`, and below those of `v2`.
    v0h = highOfSum(al, ah, dh, dl);
    v0l = (ah + dl) | 0;
    v3h = shift(dh, dl, 21) ^ v0h;
    v3l = shift(dl, dh, 21) ^ v0l;
    v2l = highOfSum(ch, cl, bh, bl);
    v2h = (cl + bl) | 0;
    v1h = shift(bh, bl, 17) ^ v2l;
    v1l = shift(bl, bh, 17) ^ v2h;

    v0h ^= high;
    v0l ^= low;
  }
  result.setInt32(8, v0l ^ v1l ^ v2l ^ v3l, true);
  result.setInt32(12, v0h ^ v1h ^ v2h ^ v3h, true);
}

/** Four bytes, little-endian, with zeros past the end. */
function halfAt(bytes: Uint8Array, start: number): number {
  let half = 0;
  for (let at = Math.min(start + 4, bytes.length) - 1; at >= start; at--)
    half = (half << 8) | (bytes[at] ?? 0);
  return half;
}

function highOfSum(xh: number, xl: number, yh: number, yl: number): number {
  const carry = ((xl & yl) | ((xl | yl) & ~(xl + yl))) >>> 31;
  return (xh + yh + carry) | 0;
}

/** One half of a word that is rotated to the left. */
function shift(half: number, other: number, bits: number): number {
  return (half << bits) | (other >>> (32 - bits));
}
