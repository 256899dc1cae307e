import type { Contender } from './contenders/contender.js';
import { outfall } from './contenders/outfall.js';
import type { Options } from './options.js';
import { comparisonOf } from './report/report.js';
import type { Comparison } from './report/results.js';
import type { Servers } from './servers.js';
import { type RunResult, Session } from './session.js';
import type { Workload } from './workloads.js';

/** What every benchmark of one command shares. */
export interface Setting {
  readonly options: Options;
  /** The first call starts them. */
  readonly servers: () => Promise<Servers>;
  readonly progress: (line: string) => void;
  readonly signal: AbortSignal;
}

export async function newSession(
  workload: Workload,
  contender: Contender,
  setting: Setting,
): Promise<Session> {
  const { scale, profileFolder } = setting.options;
  const servers = await setting.servers();
  return new Session({ workload, contender, scale, profileFolder, servers, signal: setting.signal });
}

/**
 * Each side starts and warms up once. Then they take turns, and swap places each round, since a shared
 * machine's speed drifts by more than the margins that are judged.
 */
export async function compare(workload: Workload, setting: Setting): Promise<Comparison> {
  const { contenders, rounds } = setting.options;
  const { baseline } = workload;
  const sides = contenders.flatMap((contender) => {
    if (!baseline) return [{ workload, contender }];
    return contender === outfall ? [baseline, workload].map((one) => ({ workload: one, contender })) : [];
  });
  const sessions = new Map<Session, Workload>();
  const runs: RunResult[] = [];
  const baselineRuns: RunResult[] = [];
  try {
    for (const side of sides) {
      const session = await newSession(side.workload, side.contender, setting);
      sessions.set(session, side.workload);
      await session.start();
    }
    for (let round = 1; round <= rounds; round++) {
      for (const [session, its] of round % 2 === 1 ? sessions : [...sessions].toReversed()) {
        const { result } = await session.round();
        const took = `${result.events} events in ${result.seconds.toFixed(2)} s`;
        setting.progress(`${its.name}, round ${round} of ${rounds}, ${result.contender}: ${took}`);
        (its === workload ? runs : baselineRuns).push(result);
      }
    }
    return comparisonOf(workload, runs, baselineRuns);
  } finally {
    await Promise.all([...sessions.keys()].map((session) => session.close()));
  }
}
