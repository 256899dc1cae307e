import type { Settings } from './contenders/outfall.js';
import type { RelayFilter } from './contenders/relay-main.js';
import type { MakeInlet } from './traffic/inlet.js';
import type { MakeReceiver } from './traffic/receiver.js';
import { gameEvents, githubEvents, type Sample } from './traffic/samples.js';

export interface Workload {
  readonly name: string;
  /** The events sent go round these. */
  readonly samples: () => readonly Sample[];
  /** More than one go as NDJSON. */
  readonly eventsPerRequest: number;
  readonly connections: number;
  /** Paces the measured events, and makes latency the figure. Without it they go as fast as answers come. */
  readonly requestsPerSecond?: number;
  /** Both counts are for scale 1. */
  readonly warmUpEvents: number;
  readonly measuredEvents: number;
  /** HTTP, unless it says otherwise. */
  readonly inlet?: MakeInlet;
  /** The rest of Outfall's config file. */
  readonly settings?: Settings;
  /** Runs after each round, and throws unless Outfall is in the state that the workload is about. */
  readonly check?: (url: URL, eventsSent: number, signal: AbortSignal) => Promise<void>;
  /** A webhook, unless it says otherwise. */
  readonly receiver?: MakeReceiver;
  /** The `drains` of Outfall's config file. */
  readonly drains: (receiverUrl: string) => Record<string, object>;
  /** Whether those drains select the event. The arrival of any other fails the run. */
  readonly isExpected: (sample: Sample) => boolean;
  /** Makes the relay select as those drains do, and post in batches. */
  readonly relayKeeps?: RelayFilter;
  /** Outfall is held against its own figure in this workload, and the relay does not run. */
  readonly baseline?: Workload;
  /**
   * Outfall's figure over the relay's or the baseline's: a floor for a rate, a ceiling for a latency.
   * Without it the workload is only a baseline for others.
   */
  readonly mustReach: number | undefined;
}

export const MEMORY_LIMIT_MB = 600;
export const HISTORY_LIMIT_SECONDS = 5;

const EVERYTHING_TO_ONE_WEBHOOK: Pick<Workload, 'drains' | 'isExpected'> = {
  drains: (url) => ({ receiver: { type: 'webhook', url } }),
  isExpected: () => true,
};

export const SINGLE: Workload = {
  ...EVERYTHING_TO_ONE_WEBHOOK,
  name: 'single',
  samples: gameEvents,
  eventsPerRequest: 1,
  connections: 64,
  warmUpEvents: 20_000,
  measuredEvents: 35_000,
  mustReach: 0.7,
};

export const GITHUB: Workload = {
  ...SINGLE,
  name: 'github',
  samples: githubEvents,
  warmUpEvents: 10_000,
  measuredEvents: 15_000,
  mustReach: 0.45,
};

export const BULK: Workload = {
  ...SINGLE,
  name: 'bulk',
  eventsPerRequest: 500,
  connections: 4,
  warmUpEvents: 50_000,
  measuredEvents: 90_000,
  mustReach: 0.6,
};

export const LATENCY: Workload = {
  ...SINGLE,
  name: 'latency',
  requestsPerSecond: 200,
  measuredEvents: 1000,
  mustReach: 3,
};
