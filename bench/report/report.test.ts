import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tempFolder } from '#testing';
import { FIREHOSE, MANY_DRAINS } from '../selective-workloads.js';
import { SINGLE } from '../workloads.js';
import { cutProfile, selfTimes } from './profile.js';
import { publish, replaceMarked } from './publish.js';
import { renderReadings } from './readings.js';
import { comparisonOf } from './report.js';
import { renderResults } from './results.js';

const run = (contender, fields) => ({ contender, events: 1000, repeats: 0, cpuMicroseconds: {}, ...fields });
const rowsOf = (workload, runs) =>
  renderResults([comparisonOf(workload, runs, [])])
    .replace(/ +/g, ' ')
    .split('\n');

describe('renderResults', () => {
  it('holds a rate to a floor, and memory and history to their limits', () => {
    const rows = rowsOf(SINGLE, [
      ...[1, 0.5, 2].map((seconds) => run('relay', { seconds })),
      run('outfall', { seconds: 2, peakMemoryMb: 601, historySeconds: 4, postgresBytes: 80, repeats: 2 }),
    ]);
    expect(rows).toContain('| single | events/s | 1,000 (500 to 2,000) | 500 | 0.50 | at least 0.7 | no |');
    expect(rows).toContain('| single | outfall | - | - | - | - | - | 80 | 601 (over) | 4.0 | 2 |');
  });

  it("holds a workload with a baseline to Outfall's own rate there", () => {
    const table = renderResults([
      comparisonOf(
        { ...SINGLE, name: 'more', baseline: SINGLE },
        [run('outfall', { seconds: 2 })],
        [run('outfall', { seconds: 1 })],
      ),
    ]);
    expect(table.replace(/ +/g, ' ')).toContain(
      '| more | events/s | 1,000 | 500 | 0.50 | at least 0.7 × single | no |',
    );
  });

  it('holds each latency to a ceiling', () => {
    const rows = rowsOf({ ...SINGLE, name: 'paced', requestsPerSecond: 200, mustReach: 3 }, [
      run('relay', { p50Ms: 2, p99Ms: 10 }),
      run('outfall', { p50Ms: 4, p99Ms: 40 }),
    ]);
    expect(rows).toContain('| paced | p50 ms | 2.0 | 4.0 | 2.00 | at most 3 | yes |');
    expect(rows).toContain('| paced | p99 ms | 10.0 | 40.0 | 4.00 | at most 3 | no |');
  });
});

it("holds the median of a measurement's rounds to its target", () => {
  const readings = [1, 9, 2].flatMap((value) => [
    { figure: 'rate', value, atLeast: 3 },
    { figure: 'MB', value, atMost: 3 },
  ]);
  const rows = renderReadings([{ name: 'm', readings }])
    .replace(/ +/g, ' ')
    .split('\n');
  expect(rows.slice(2)).toEqual([
    '| m | rate | 2 (1 to 9) | at least 3 | no |',
    '| m | MB | 2 (1 to 9) | at most 3 | yes |',
  ]);
});

it('replaces only the marked part of a page', () => {
  const page = (content) => `before\n<!-- bench:start -->\n\n${content}\n\n<!-- bench:end -->\nafter`;
  expect(replaceMarked(page('old'), 'new $&')).toBe(page('new $&'));
  expect(() => replaceMarked('no marks', 'new')).toThrow('bench:start');
});

it('publishes one benchmark without changing the figures or ratios of another', async () => {
  const docs = tempFolder();
  await mkdir(join(docs, 'images'));
  await writeFile(join(docs, 'performance.md'), '<!-- bench:start --><!-- bench:end -->');
  const ours = (seconds) => [run('outfall', { seconds })];
  const firehose = (seconds) => comparisonOf(FIREHOSE, [run('relay', { seconds: 1 }), ...ours(seconds)], []);
  await publish(comparisonOf(MANY_DRAINS, ours(2), ours(1)), 'one machine', docs);
  await publish(firehose(1), 'one machine', docs);
  await publish(firehose(0.5), 'another', docs);

  const page = (await readFile(join(docs, 'performance.md'), 'utf8')).replace(/ +/g, ' ');
  expect(page.split('\n').filter((line) => /events\/s|from/.test(line))).toEqual([
    '`firehose`: from another.',
    '`many drains`: from one machine.',
    '| firehose | events/s | 1,000 | 2,000 | 2.00 | at least 1 | yes |',
    '| many drains | events/s | 1,000 | 500 | 0.50 | at least 0.7 × firehose | no |',
  ]);
  const chart = await readFile(join(docs, 'images/performance.svg'), 'utf8');
  expect(chart.match(/width="\d+" height="16"|[\d.]+ × [^<]+/g)).toEqual([
    'width="440" height="16"',
    '2.00 × relay',
    'width="110" height="16"',
    '0.50 × firehose, missed',
  ]);
});

it('counts only the samples of the measured period', () => {
  const node = (id, functionName) => ({ id, callFrame: { functionName, url: 'node:net', lineNumber: id } });
  const profile = {
    nodes: [node(1, 'connect'), node(2, 'read'), node(3, 'write')],
    startTime: 1000,
    samples: [1, 2, 3, 2, 1],
    timeDeltas: [10, 20, 30, 40, 50],
  };
  const { functions, files } = selfTimes([
    cutProfile(profile, [
      [1015, 1035],
      [1055, 1110],
    ]),
  ]);
  expect(Object.fromEntries(functions)).toEqual({ 'read node:net:3': 60, 'write node:net:4': 30 });
  expect(Object.fromEntries(files)).toEqual({ 'node:net': 90 });
  expect(() => selfTimes([cutProfile(profile, [[0, 5]])])).toThrow('no samples');
});
