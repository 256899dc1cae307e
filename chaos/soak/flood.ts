import { createHash } from 'node:crypto';
import { pause } from '#common';
import { DrainServiceService, SourceServiceService, TenantServiceService } from '#contracts';
import { renderTable } from '../../bench/report/table.js';
import { summarise } from '../../bench/statistics.js';
import { eventually } from '../eventually.js';
import { Accounts } from './accounts.js';
import { type Conduct, Receiver } from './receiver.js';
import { ANSWER_MS, Rig, type RigConfig, type Surroundings } from './rig.js';
import { Sender } from './sender.js';
import type { Outcome } from './settle.js';

const QUIET = 'quiet';
const COSTLY_FILTERS = 500;
const ALONE_MS = 20_000;
const BESIDE_MS = 60_000;
const DEAD_MS = 30_000;
const DEAD: Readonly<Record<string, Conduct>> = { refusing: 'refuse', hanging: 'hang' };
/** Ingest holds a tenant back when delivery is 3 s behind; the rest is for what it had let in by then. */
const MOST_WAIT_BESIDE_DEAD_S = 6;
const ARRIVAL_MS = 600_000;
const PAD = createHash('shake256', { outputLength: 1500 }).digest('base64');

/** What the loud tenant was answered, and how many seconds the quiet one's events took. */
interface Phase {
  readonly name: string;
  readonly durationMs: number;
  readonly answers: ReadonlyMap<number, number>;
  readonly waits: { readonly median: number; readonly max: number };
}

/**
 * One tenant sends more than the filter can match: first alone, then beside a tenant that sends little.
 * At last it sends as much to drains that are dead.
 */
export async function flood(eventsPerSecond: number, around: Surroundings): Promise<Outcome> {
  const { progress, signal, onEnd } = around;
  const accounts = new Accounts([QUIET]);
  const receiver = new Receiver(accounts);
  receiver.conduct = (drain) => DEAD[drain] ?? 'accept';
  await receiver.listen();
  onEnd(() => receiver.close());
  const rig = await Rig.start(configFor(receiver), around);
  await addQuietTenant(rig, receiver);

  const floodFor = async (source: string, durationMs: number): Promise<Map<number, number>> => {
    const flooder = new Sender(`${rig.url}/v1/ingest/${source}`, new Accounts([]));
    const answers = new Map<number, number>();
    const linesOf = (serials: readonly number[]): string[] => serials.map(() => `{"data":{"pad":"${PAD}"}}`);
    const stop = new AbortController();
    const sending = flooder.send({ eventsPerSecond, eventsPerRequest: 200, linesOf }, answers, stop.signal);
    await pause(durationMs, signal);
    stop.abort();
    await sending;
    return answers;
  };
  let serial = 0;
  const timeQuietEvent = (): Promise<number> => timeEvent(rig, accounts, serial++, signal);
  const floodAlone = async (name: string, durationMs: number): Promise<Phase> => {
    progress(name);
    const answers = await floodFor('app', durationMs);
    return { name, durationMs, answers, waits: summarise([await timeQuietEvent()]) };
  };
  const floodBeside = async (name: string, source: string, durationMs: number): Promise<Phase> => {
    progress(name);
    const flooding = floodFor(source, durationMs);
    const timings: Promise<number>[] = [];
    while (timings.length < durationMs / 1000 && !signal.aborted) {
      timings.push(timeQuietEvent());
      await pause(1000, signal);
    }
    return { name, durationMs, answers: await flooding, waits: summarise(await Promise.all(timings)) };
  };

  const alone = await floodAlone('Alone', ALONE_MS);
  const beside = await floodBeside('Beside a quiet tenant', 'app', BESIDE_MS);
  await timeQuietEvent();
  const dead = await floodBeside('Into dead drains, beside it', 'doomed', DEAD_MS);

  const checks: [failed: boolean, breach: string][] = [
    [
      [...alone.answers.keys()].some((status) => status !== 202),
      'The lone flood was refused. If with 503, lower --rate.',
    ],
    [alone.waits.max < 10, 'The flood hardly outran the filter, so this shows nothing. Raise --rate.'],
    [!beside.answers.has(429), 'The flood was never held back.'],
    [
      beside.waits.max >= alone.waits.max,
      'The quiet tenant waited as long as behind the shorter, lone flood.',
    ],
    [receiver.failed === 0 || !dead.answers.has(202), 'The dead drains got nothing, so they show nothing.'],
    [dead.waits.max > MOST_WAIT_BESIDE_DEAD_S, "Another tenant's dead drains kept the quiet one waiting."],
  ];
  return {
    report: renderTable(
      ['Flood', 'Seconds', '202', '429', 'Other', 'Median wait, s', 'Longest wait, s'],
      [alone, beside, dead].map(rowOf),
    ),
    breaches: checks.filter(([failed]) => failed).map(([, breach]) => breach),
  };
}

function rowOf({ name, durationMs, answers, waits }: Phase): string[] {
  const counts = [durationMs / 1000, answers.get(202) ?? 0, answers.get(429) ?? 0];
  const others = [...answers].filter(([status]) => status !== 202 && status !== 429);
  const other = others.map(([status, events]) => `${events} × ${status || 'no answer'}`).join(', ') || '0';
  return [name, ...counts.map(String), other, waits.median.toFixed(1), waits.max.toFixed(1)];
}

/** No index can narrow a negated search, and none of these ever matches. */
function configFor(receiver: Receiver): RigConfig {
  const costly = Array.from({ length: COSTLY_FILTERS }, (_, n): [string, object] => [
    `costly-${n}`,
    { url: receiver.urlOf('never'), sources: 'app', filter: `!data.pad~"${PAD.slice(-n - 20, -n - 1)}"` },
  ]);
  const dead = Object.keys(DEAD).map((name): [string, object] => [
    name,
    { url: receiver.urlOf(name), sources: 'doomed' },
  ]);
  return {
    kafka: { partitions: 1 },
    egress: { allow: ['127.0.0.1/32'] },
    sources: { app: { type: 'http' }, doomed: { type: 'http' } },
    drains: Object.fromEntries([...costly, ...dead]),
  };
}

async function addQuietTenant({ api }: Rig, receiver: Receiver): Promise<void> {
  await api.call(TenantServiceService.createTenant, { name: QUIET, quotas: undefined }, ANSWER_MS);
  api.actFor(QUIET);
  const source = { name: 'app', options: '{"type":"http"}', dryRun: false };
  await api.call(SourceServiceService.createSource, source, ANSWER_MS);
  const drain = {
    name: QUIET,
    options: JSON.stringify({ url: receiver.urlOf(QUIET) }),
    dryRun: false,
  };
  await api.call(DrainServiceService.createDrain, drain, ANSWER_MS);
}

/** The seconds from sending one of the quiet tenant's events to its arrival. */
async function timeEvent(rig: Rig, accounts: Accounts, serial: number, signal: AbortSignal): Promise<number> {
  const sentAt = performance.now();
  const answer = await fetch(`${rig.url}/v1/ingest/${QUIET}/app`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ event_type: 'quiet', data: { serial } }),
  });
  const said = await answer.text();
  if (answer.status !== 202) throw new Error(`The quiet tenant got ${answer.status}: ${said}`);
  if (!(await eventually(() => accounts.hasArrived(QUIET, serial), ARRIVAL_MS, signal))) {
    throw new Error("An event of the quiet tenant's never arrived.");
  }
  return (performance.now() - sentAt) / 1000;
}
