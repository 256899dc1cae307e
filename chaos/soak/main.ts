import { parseArgs } from 'node:util';
import { UserError } from '#common';
import { runCommand, wholeNumber } from './command.js';
import { flood } from './flood.js';
import { overload } from './overload.js';
import { soak } from './soak.js';

await runCommand(([name, ...args]) => {
  if (name === 'soak') {
    const { values } = parseArgs({
      args,
      options: { minutes: { type: 'string', default: '30' }, rate: { type: 'string', default: '40' } },
    });
    // The accounts keep every event in memory, and a Map holds 16 million.
    const minutes = wholeNumber('minutes', values.minutes, 1, 480);
    const eventsPerSecond = wholeNumber('rate', values.rate, 10, 500);
    return (around) => soak({ minutes, eventsPerSecond }, around);
  }
  if (name === 'flood') {
    const { values } = parseArgs({ args, options: { rate: { type: 'string', default: '3500' } } });
    const eventsPerSecond = wholeNumber('rate', values.rate, 200, 50_000);
    return (around) => flood(eventsPerSecond, around);
  }
  if (name === 'overload' && args.length === 0) return overload;
  throw new UserError('Give one of: "soak [--minutes N] [--rate N]", "overload", "flood [--rate N]".');
});
