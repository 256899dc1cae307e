import { awaitBacklog } from './metrics.js';
import { gameEvents } from './traffic/samples.js';
import { HANGS, RESETS, sickUrlBeside, withSickNeighbour } from './traffic/sick-receivers.js';
import { BULK, type Workload } from './workloads.js';

const NEIGHBOURS = 100;
/** Every tenth zone has a neighbour. */
const ZONES_APART = 10;

/** With one partition, all drains share it. */
const ALONE: Workload = {
  ...BULK,
  name: 'alone',
  samples: () =>
    gameEvents().map((sample, n) => ({
      ...sample,
      data: { ...sample.data, zone: `z${n % (NEIGHBOURS * ZONES_APART)}` },
    })),
  settings: { kafka: { partitions: 1 } },
  mustReach: undefined,
};

export const BESIDE_DEAD: Workload = {
  ...ALONE,
  name: 'beside dead',
  receiver: withSickNeighbour(RESETS),
  drains: (url) => ({
    ...ALONE.drains(url),
    ...Object.fromEntries(
      Array.from({ length: NEIGHBOURS }, (_, n) => [
        `neighbour-${n}`,
        { type: 'webhook', url: sickUrlBeside(url), filter: `data.zone:z${n * ZONES_APART}` },
      ]),
    ),
  }),
  check: (url, sent, signal) => awaitBacklog(url, sent / ZONES_APART, signal),
  baseline: ALONE,
  mustReach: 0.8,
};

export const BESIDE_HANGING: Workload = {
  ...BESIDE_DEAD,
  name: 'beside hanging',
  receiver: withSickNeighbour(HANGS),
};
