import { outfall } from '../contenders/outfall.js';
import { relay } from '../contenders/relay.js';
import { rateOf, type RunResult } from '../session.js';
import { summarise } from '../statistics.js';
import { PROCESSES } from '../usage.js';
import { HISTORY_LIMIT_SECONDS, MEMORY_LIMIT_MB } from '../workloads.js';
import { format, medianAndRange, UNKNOWN } from './figures.js';
import { renderTable } from './table.js';

export interface Comparison {
  readonly name: string;
  readonly mustReach: number | undefined;
  readonly isPaced: boolean;
  readonly runs: readonly RunResult[];
  /** Outfall's runs in the workload that takes the relay's place. */
  readonly baseline: { readonly name: string; readonly runs: readonly RunResult[] } | undefined;
}

interface Figure {
  readonly name: string;
  readonly decimals: number;
  readonly lowerIsBetter: boolean;
  readonly of: (run: RunResult) => number;
}

/** One figure of a comparison, judged. */
export interface Speed {
  readonly name: string;
  readonly figure: Figure;
  readonly theirs: readonly number[];
  readonly ours: readonly number[];
  readonly against: string;
  readonly ratio: number | undefined;
  readonly mustReach: number | undefined;
  readonly isMet: boolean | undefined;
}

const RATE: readonly Figure[] = [{ name: 'events/s', decimals: 0, lowerIsBetter: false, of: rateOf }];
const LATENCY: readonly Figure[] = [
  { name: 'p50 ms', decimals: 1, lowerIsBetter: true, of: (run) => run.p50Ms },
  { name: 'p99 ms', decimals: 1, lowerIsBetter: true, of: (run) => run.p99Ms },
];

const known = (values: readonly (number | undefined)[]): number[] =>
  values.filter((value) => value !== undefined);

const runsOf = ({ runs }: Comparison, name: string): RunResult[] =>
  runs.filter(({ contender }) => contender === name);

function worst(values: readonly number[], decimals: number, limit: number): string {
  if (values.length === 0) return UNKNOWN;
  const { max } = summarise(values);
  return format(max, decimals) + (max > limit ? ' (over)' : '');
}

function median(values: readonly (number | undefined)[], decimals: number): string {
  const present = known(values);
  return present.length > 0 ? format(summarise(present).median, decimals) : UNKNOWN;
}

export function speedsOf(comparison: Comparison): Speed[] {
  const { name, mustReach, isPaced, baseline } = comparison;
  return (isPaced ? LATENCY : RATE).map((figure) => {
    const theirs = (baseline?.runs ?? runsOf(comparison, relay.name)).map(figure.of);
    const ours = runsOf(comparison, outfall.name).map(figure.of);
    const speed = { name, figure, theirs, ours, mustReach, against: baseline?.name ?? relay.name };
    if (mustReach === undefined || theirs.length === 0 || ours.length === 0)
      return { ...speed, ratio: undefined, isMet: undefined };
    const ratio = summarise(ours).median / summarise(theirs).median;
    return { ...speed, ratio, isMet: figure.lowerIsBetter ? ratio <= mustReach : ratio >= mustReach };
  });
}

function speedRow({ name, figure, theirs, ours, against, ratio, mustReach, isMet }: Speed): string[] {
  const cells = [name, figure.name, ...[theirs, ours].map((one) => medianAndRange(one, figure.decimals))];
  if (mustReach === undefined) return cells;
  const target = `${figure.lowerIsBetter ? 'at most' : 'at least'} ${mustReach}${against === relay.name ? '' : ` × ${against}`}`;
  return ratio === undefined
    ? [...cells, UNKNOWN, target, UNKNOWN]
    : [...cells, format(ratio, 2), target, isMet ? 'yes' : 'no'];
}

function costRows(comparison: Comparison): string[][] {
  return [relay, outfall].flatMap(({ name }) => {
    const runs = runsOf(comparison, name);
    if (runs.length === 0) return [];
    const row = [
      comparison.name,
      name,
      ...PROCESSES.map((process) =>
        median(
          runs.map((run) => run.cpuMicroseconds[process]),
          1,
        ),
      ),
      median(
        runs.map((run) => run.kafkaBytes),
        0,
      ),
      median(
        runs.map((run) => run.postgresBytes),
        0,
      ),
      worst(known(runs.map((run) => run.peakMemoryMb)), 0, MEMORY_LIMIT_MB),
      worst(known(runs.map((run) => run.historySeconds)), 1, HISTORY_LIMIT_SECONDS),
      String(runs.reduce((sum, run) => sum + run.repeats, 0)),
    ];
    return [row];
  });
}

export function renderResults(comparisons: readonly Comparison[]): string {
  const cpuTitles = ['Node µs', 'Kafka µs', 'PostgreSQL µs', 'Load µs'];
  return [
    'The median of the rounds, with their range:',
    renderTable(
      ['Workload', 'Figure', 'Relay, or baseline', 'Outfall', 'Ratio', 'Must reach', 'Met'],
      comparisons.flatMap(speedsOf).map(speedRow),
    ),
    `CPU time and bytes on disk are for each event, and the median. Peak memory (limit ${MEMORY_LIMIT_MB} MB) and the wait for ` +
      `history (limit ${HISTORY_LIMIT_SECONDS} s) are the worst round's.`,
    renderTable(
      ['Workload', 'Program', ...cpuTitles, 'Kafka B', 'PostgreSQL B', 'Peak MB', 'History s', 'Repeats'],
      comparisons.flatMap(costRows),
    ),
  ].join('\n\n');
}
