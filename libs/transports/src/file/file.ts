import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { messageOf } from '#common';
import { flag, nonEmptyText } from '#config';
import { compileLine } from '#formats';
import { lineOptions } from '../formats/options.js';
import { queryAdvice } from '../query-advice.js';
import type { Outcome, Transport } from '../transport.js';
import { LineFile } from './line-file.js';

function isFileUrl(written: string): boolean {
  try {
    return fileURLToPath(written) !== '' && !/[?#]/.test(written);
  } catch {
    return false;
  }
}

function urlFault(written: string): string | undefined {
  const url = URL.parse(written);
  if (url?.search) return queryAdvice(url.searchParams);
  return isFileUrl(written)
    ? undefined
    : 'must be like file:///var/log/x.log, with three slashes and no "?". For a relative path, use "path".';
}

const options = lineOptions
  .safeExtend({
    url: nonEmptyText
      .superRefine((written, context) => {
        const message = urlFault(written);
        if (message) context.addIssue({ code: 'custom', message });
      })
      .optional()
      .meta({ description: 'The file, as `file:///var/log/x.log`.' }),
    path: nonEmptyText.optional().meta({
      description: "The file, in place of `url`. A relative path starts at the config file's folder.",
    }),
    overwrite: z
      .preprocess(
        (input) => (input === 't' || input === 'T' ? true : input === 'f' || input === 'F' ? false : input),
        flag,
      )
      .default(false)
      .meta({
        description:
          'Empties the file before the first line that the drain writes after each start of Outfall.',
      }),
  })
  .refine(({ url, path }) => (url === undefined) !== (path === undefined), {
    path: ['path'],
    error: 'or "url" is required, but not both.',
  });

/** By drain, the file that it has emptied. A pause or an edit opens the drain anew, and must not cost its lines. */
const emptiedFiles = new Map<string, string>();

function pathOf({ url = '', path }: z.output<typeof options>): string {
  return path ?? fileURLToPath(url);
}

export const file: Transport<typeof options> = {
  type: 'file',
  family: 'host',
  urlSchemes: ['file:'],
  options,
  defaults: { order: 'strict', ttlEnabled: false },
  writesLines: true,
  isOperatorOnly: () => true,
  docs: {
    summary: 'Appends one line an event to a file.',
    example: `
drains:
  archive:
    url: file:///var/log/outfall/events.log`,
    notes: [
      'A line counts as delivered once it is synced to disk. A missing file is made with mode 0600, and its folder with it.',
      'It follows a rotation by rename or by `copytruncate` with no signal. As for any program, `copytruncate` can lose the lines written during the copy.',
      'When the disk is full, the part that was written is taken back and the lines are retried.',
      'A named pipe works too. While nothing reads it, the lines are retried.',
    ],
  },

  target: pathOf,

  open(checked, { configFolder, drain, witness }) {
    const format = compileLine(checked);
    const path = resolve(configFolder, pathOf(checked));
    // A test must not empty the file that the drain itself is writing.
    const mustEmpty = checked.overwrite && !witness && emptiedFiles.get(drain.uid) !== path;
    const lineFile = new LineFile(path, mustEmpty, () => emptiedFiles.set(drain.uid, path));
    const pending = new Set<AbortController>();
    let last: Promise<unknown> = Promise.resolve();
    return Promise.resolve({
      async send({ events }, cancellation) {
        const lines = format.lines(events);
        witness?.({ body: lines });
        const attempt = new AbortController();
        pending.add(attempt);
        cancellation.onCancel = () => {
          attempt.abort();
          return undefined;
        };
        const outcome = last
          .then(() => lineFile.append(lines, attempt.signal))
          .then(
            (): Outcome => ({ kind: 'delivered' }),
            (error: unknown): Outcome => ({ kind: 'retry', unhealthy: true, error: messageOf(error) }),
          );
        last = outcome;
        return outcome.finally(() => pending.delete(attempt));
      },
      async close() {
        for (const attempt of pending) attempt.abort();
        await last;
        await lineFile.close();
      },
    });
  },
};
