import { basename } from 'node:path';
import { z } from 'zod';
import { integer, mapOf, text } from '#config';
import { batchRoot, eventRoot, TemplateError } from '#templates';
import { classifyEnding, type Ending, ProgramRunner } from '../host/run-program.js';
import type { Outcome, Transport } from '../transport.js';
import { compileCommandLine } from './command-line.js';

const USUAL_THRESHOLD = 10;
const NEWLINE = Buffer.from('\n');

const commandLine = z
  .preprocess(
    (input) => (typeof input === 'boolean' ? String(input) : input),
    z.union(
      [z.string(), z.array(text)],
      'must be a shell command, or a list of a program and its arguments.',
    ),
  )
  .superRefine((command, context) => {
    try {
      compileCommandLine(command);
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
    }
  });

const options = z.object({
  command: commandLine.meta({
    description: 'A script for `/bin/sh`, or a list of a program and its arguments. `root` is the event.',
    secret: true,
  }),
  // Inboxclaw takes null for none.
  batch_command: z
    .preprocess((input) => input ?? undefined, commandLine.optional())
    .optional()
    .meta({
      description: 'Runs once for a batch, with `root` as the array of its events.',
      defaultText: '`command`',
      secret: true,
    }),
  batch_threshold: integer(1, 25_000).optional().meta({
    description: 'The fewest waiting events that make a batch. Fewer go one by one to `command`.',
    defaultText: '`10` with `batch_command`',
  }),
  env: mapOf(text).optional().meta({ description: 'More environment variables.', secret: true }),
});

function classify(ending: Ending): Outcome {
  if (ending.kind === 'not_started' && ending.code === 'E2BIG')
    return {
      kind: 'too_large',
      error: 'the values are too long for a command line. Read them from standard input.',
    };
  return classifyEnding(ending);
}

export const command: Transport<typeof options> = {
  type: 'command',
  family: 'host',
  urlSchemes: [],
  options,
  defaults: { order: 'strict', ttlEnabled: true },
  defaultsFor: ({ batch_command, batch_threshold }) =>
    (batch_command ?? batch_threshold) === undefined ? {} : { batch: { size: 100, lingerMs: 0 } },
  minBatchSize: ({ batch_command, batch_threshold }) =>
    batch_threshold ?? (batch_command ? USUAL_THRESHOLD : 1),
  isOperatorOnly: () => true,
  docs: {
    summary: 'Runs a program for each event, or for each batch.',
    example: `
drains:
  note:
    type: command
    command: echo "#root.event_type from #root.data.sender" >> notes.txt
    batch_command: [python3, import.py]`,
    notes: [
      "It runs in the config file's folder. Standard input has the envelope, or for a batch the array of them. `OUTFALL_DRAIN` names the drain, and `OUTFALL_MESSAGE_ID` is the same on every retry.",
      '`#root.a.b` is a value, and `$root.a.b` its JSON. In a script a placeholder is one word, bare or inside either kind of quotes, and is never parsed by the shell. A backslash before it leaves it as written.',
      'A program that evaluates its argument, such as `sh -c`, `eval` or `python -c`, would evaluate the value too. Give it the value as a separate argument. Where `/bin/sh` is bash, `let` and `[[ ... -gt ... ]]` evaluate as well.',
      'Exit status 0 succeeds, and anything else is retried. The first 4 KiB of output are kept for `outfall event`.',
      'A run lasts until the program has exited and its output is closed. At `timeout`, its whole process group is killed.',
      'Linux takes 128 KiB in one argument. A batch over that is split, and an event over it, or with a NUL in a value, becomes a dead letter. Standard input has no such limit.',
      'Batches of up to 100 form only with `batch_command`, `batch_threshold` or `batch`. Inboxclaw also batches without them, which leaves `#root.a` empty.',
    ],
  },

  target({ command: written }) {
    const [program = ''] = typeof written === 'string' ? written.trim().split(/\s/) : written;
    return /^[\w./-]+$/.test(program) ? `command ${basename(program)}` : 'command';
  },

  open({ command: forOne, batch_command: forBatch = forOne, env = new Map<string, string>() }, context) {
    const [single, batch] = [compileCommandLine(forOne), compileCommandLine(forBatch)];
    const runner = new ProgramRunner(classify);
    return Promise.resolve({
      async send({ id, events, batched }, cancellation) {
        const root = events[0] && !batched ? eventRoot(events[0]) : batchRoot(events);
        const line = (batched ? batch : single)(root);
        if ([...line.argv, ...Object.values(line.env ?? {})].some((value) => value.includes('\0')))
          return { kind: 'one_refused', error: 'a value holds a NUL, which no command line can carry.' };
        const launch = {
          argv: line.argv,
          env: {
            ...Object.fromEntries(env),
            OUTFALL_DRAIN: context.drain.name,
            OUTFALL_MESSAGE_ID: id,
            ...line.env,
          },
          cwd: context.configFolder,
          stdin: Buffer.concat([root([]) ?? NEWLINE, NEWLINE]),
        };
        context.witness?.({
          headers: [['argv', JSON.stringify(line.argv)], ...Object.entries(line.env ?? {})],
          body: launch.stdin,
        });
        return runner.run(launch, cancellation);
      },
      close: () => runner.close(),
    });
  },
};
