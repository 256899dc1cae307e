import { messageOf } from '#common';
import { compare, type Setting } from './compare.js';
import { outfall } from './contenders/outfall.js';
import { parseOptions } from './options.js';
import { describeOrigin, publish } from './report/publish.js';
import { renderReport, type Result } from './report/report.js';
import { runMeasurement } from './run-measurement.js';
import { Servers } from './servers.js';
import { rateOf, type RunResult } from './session.js';
import { summarise } from './statistics.js';
import type { Workload } from './workloads.js';

const progress = (line: string): void => console.error(line);

async function main(args: string[], signal: AbortSignal): Promise<void> {
  const options = parseOptions(args);
  let servers: Servers | undefined;
  const startServers = async (): Promise<Servers> => (servers ??= await Servers.start(progress, signal));
  const setting: Setting = { options, servers: startServers, progress, signal };
  const outfallsRuns = new Map<Workload, readonly RunResult[]>();
  const results: Result[] = [];

  const runWorkload = async (workload: Workload): Promise<Result> => {
    const comparison = await compare(workload, setting);
    outfallsRuns.set(
      workload,
      comparison.runs.filter(({ contender }) => contender === outfall.name),
    );
    return comparison;
  };
  const rateIn = async (workload: Workload): Promise<number> => {
    if (!outfallsRuns.get(workload)?.length) {
      const alone = { ...options, contenders: [outfall], profileFolder: undefined };
      outfallsRuns.set(workload, (await compare(workload, { ...setting, options: alone })).runs);
    }
    return summarise((outfallsRuns.get(workload) ?? []).map(rateOf)).median;
  };
  // A failure in one benchmark costs no other's figures.
  const record = async (name: string, run: () => Promise<Result>): Promise<void> => {
    const startedAt = performance.now();
    try {
      const result = await run();
      results.push(result);
      if (options.write)
        await publish(result, describeOrigin(options, await (await startServers()).versions()));
      progress(`${name} took ${((performance.now() - startedAt) / 1000).toFixed(0)} s`);
    } catch (error) {
      signal.throwIfAborted();
      progress(`${name} failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  };

  try {
    for (const workload of options.workloads) await record(workload.name, () => runWorkload(workload));
    for (const measurement of options.measurements) {
      const { name } = measurement;
      await record(name, async () => ({
        name,
        readings: await runMeasurement(measurement, setting, rateIn),
      }));
    }
  } finally {
    console.log(`\n${renderReport(results)}`);
    await servers?.stop();
  }
}

// Every way out unwinds through `main`, which ends the children and removes their files.
const interrupted = new AbortController();
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(name, () => interrupted.abort(new Error(`Stopped by ${name}.`)));
}
process.on('uncaughtException', (error) => {
  process.exitCode = 1;
  interrupted.abort(error);
});

try {
  await main(process.argv.slice(2), interrupted.signal);
} catch (error) {
  console.error(messageOf(interrupted.signal.aborted ? interrupted.signal.reason : error));
  process.exitCode = 1;
}
