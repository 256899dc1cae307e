import { expect, it } from 'vitest';
import { claimPort, freePort, isFree } from './ports.js';

it.runIf(process.platform === 'linux')(
  'keeps a chosen port from other takers, and free for its server',
  async () => {
    const port = await freePort();
    expect(await claimPort(port)).toBe(false);
    expect(await isFree(port)).toBe(true);
  },
);
