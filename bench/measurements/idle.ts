import { pause } from '#common';
import { type Bench, type Measurement, optionalReading, type Reading } from '../measurement.js';
import { BULK } from '../workloads.js';

const DRAINS = 1000;
/** For the stages to count as idle, the connections to close, and the collector to finish. */
const REST_MS = 35_000;
const WATCH_MS = 5000;

async function measure(bench: Bench): Promise<Reading[]> {
  // A drain that has never had an event has nothing in memory, so each gets one first.
  const samples = BULK.samples().slice(0, DRAINS);
  const session = await bench.startSession({
    ...BULK,
    name: 'idle',
    samples: () => samples,
    warmUpEvents: DRAINS / Math.min(bench.scale, 1),
    drains: (url) =>
      Object.fromEntries(
        samples.map(({ entity_id: player }) => [
          player,
          { type: 'webhook', url, filter: `data.player:${player}` },
        ]),
      ),
  });
  await pause(REST_MS * Math.min(bench.scale, 1), bench.signal);
  return bench.eachRound(async () => {
    const { node } = await session.idle(WATCH_MS);
    const percent = node === undefined ? undefined : (100 * node) / 1e6;
    return optionalReading({ figure: '% of a core, with 1,000 drains', decimals: 1, atMost: 5 }, percent);
  });
}

/** Node's CPU time with many drains and no events. */
export const IDLE: Measurement = { name: 'idle', isProfiled: true, measure };
