import { TO_FILE, TO_TCP } from './line-workloads.js';
import type { Measurement } from './measurement.js';
import { BACKLOG, ENTITY_BACKLOG, STRICT_BACKLOG } from './measurements/backlog.js';
import { CLI_START } from './measurements/cli-start.js';
import { HISTORY_SIZE } from './measurements/history-size.js';
import { IDLE } from './measurements/idle.js';
import { MATCHING } from './measurements/matching.js';
import { OPEN_WINDOWS } from './measurements/open-windows.js';
import { TENFOLD } from './measurements/tenfold.js';
import { UP } from './measurements/up.js';
import { BESIDE_DEAD, BESIDE_HANGING } from './neighbour-workloads.js';
import { FIREHOSE, MANY_DRAINS } from './selective-workloads.js';
import { KAFKA_SOURCE, SYSLOG } from './source-workloads.js';
import { BULK, GITHUB, LATENCY, SINGLE, type Workload } from './workloads.js';

/** Everything that `npm run bench` runs, in order. */
// prettier-ignore
export const BENCHMARKS: readonly (Workload | Measurement)[] = [
  SINGLE,
  GITHUB,
  BULK,
  TO_FILE,
  TO_TCP,
  FIREHOSE,
  MANY_DRAINS,
  SYSLOG,
  KAFKA_SOURCE,
  LATENCY,
  BESIDE_DEAD,
  BESIDE_HANGING,
  BACKLOG,
  ENTITY_BACKLOG,
  STRICT_BACKLOG,
  TENFOLD,
  IDLE,
  UP,
  HISTORY_SIZE,
  MATCHING,
  OPEN_WINDOWS,
  CLI_START,
];
