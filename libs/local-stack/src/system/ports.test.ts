import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { silentLog, tempFolder } from '#testing';
import { choosePorts, claimPort, freePort, isFree } from './ports.js';

describe.runIf(process.platform === 'linux')('a port whose server has yet to start', () => {
  it('is kept from other takers, and stays free', async () => {
    const port = await freePort();
    expect(await claimPort(port)).toBe(false);
    expect(await isFree(port)).toBe(true);
  });

  it('is not taken back by the stack that had it last time', async () => {
    // Below the range that is chosen from, so this process has not offered it.
    const port = 19_999;
    await claimPort(port);
    const folder = tempFolder();
    writeFileSync(join(folder, 'ports.json'), JSON.stringify({ broker: port }));
    expect((await choosePorts(folder, { broker: undefined }, silentLog)).broker).not.toBe(port);
  });
});
