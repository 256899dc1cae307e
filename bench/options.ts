import { parseArgs } from 'node:util';
import { messageOf, UserError } from '#common';
import type { Contender } from './contenders/contender.js';
import { outfall } from './contenders/outfall.js';
import { relay } from './contenders/relay.js';
import type { Measurement } from './measurement.js';
import { BENCHMARKS } from './registry.js';
import type { Workload } from './workloads.js';

export interface Options {
  readonly workloads: readonly Workload[];
  readonly measurements: readonly Measurement[];
  readonly contenders: readonly Contender[];
  readonly rounds: number;
  readonly scale: number;
  readonly profileFolder: string | undefined;
  readonly write: boolean;
}

const USAGE =
  'Usage: npm run bench -- [NAME...] [--rounds N] [--scale X] [--only relay|outfall] [--profile DIR] [--write]';
const CONTENDERS = [relay, outfall];
const MAX_ROUNDS = 100;
const MAX_SCALE = 100;

function named<T extends { readonly name: string }>(choices: readonly T[], name: string): T {
  const found = choices.find((choice) => choice.name.replaceAll(' ', '-') === name.replaceAll(' ', '-'));
  if (found) return found;
  throw new Error(`"${name}" is not one of ${choices.map((choice) => choice.name).join(', ')}.`);
}

function read(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      rounds: { type: 'string', default: '3' },
      scale: { type: 'string', default: '1' },
      only: { type: 'string' },
      profile: { type: 'string' },
      write: { type: 'boolean', default: false },
    },
  });
  const { only, profile, write } = values;
  const rounds = Number(values.rounds);
  const scale = Number(values.scale);
  if (!(Number.isInteger(rounds) && rounds >= 1 && rounds <= MAX_ROUNDS)) {
    throw new Error(`--rounds takes a whole number from 1 to ${MAX_ROUNDS}.`);
  }
  if (!(scale > 0 && scale <= MAX_SCALE))
    throw new Error(`--scale takes a number above 0, up to ${MAX_SCALE}.`);
  if (write && (profile !== undefined || only !== undefined)) {
    throw new Error('--write publishes a fair comparison, so it cannot go with --only or --profile.');
  }
  if (profile !== undefined && only === relay.name)
    throw new Error('--profile is for Outfall, which --only leaves out.');

  const chosen =
    positionals.length > 0 ? [...new Set(positionals.map((name) => named(BENCHMARKS, name)))] : BENCHMARKS;
  const workloads = chosen.filter((one): one is Workload => !('measure' in one));
  if (profile !== undefined && chosen.every((one) => 'measure' in one && !one.isProfiled)) {
    throw new Error('--profile needs a workload, a backlog, "ten times" or "idle".');
  }
  return {
    workloads: [...new Set(workloads)],
    measurements: chosen.filter((one) => 'measure' in one),
    contenders: only === undefined ? CONTENDERS : [named(CONTENDERS, only)],
    rounds,
    scale,
    profileFolder: profile,
    write,
  };
}

export function parseOptions(args: string[]): Options {
  try {
    return read(args);
  } catch (cause) {
    throw new UserError(`${messageOf(cause)}\n${USAGE}`, { cause });
  }
}
