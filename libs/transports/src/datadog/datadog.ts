import { z } from 'zod';
import { oneOrMany, text } from '#config';
import { jsonArray } from '#formats';
import { credential } from '../http/credential.js';
import { httpHeaders, httpUrl } from '../http/options.js';
import { readStatus, type StatusMeanings } from '../http/read-status.js';
import { MASKED, showHeaders } from '../http/shown-headers.js';
import { gzipOption, type LogStoreClient, openLogStore, withStandardPath } from '../log-stores/log-store.js';
import type { Cancellation, Outcome, Rejection, Transport } from '../transport.js';
import { datadogEntry } from './entry.js';

const MAX_ENTRIES = 1000;
const MAX_ENTRY_BYTES = 1_000_000;
const MAX_REQUEST_BYTES = 5_000_000;
const STATUSES: StatusMeanings = { 400: 'one_refused', 401: 'rejected', 403: 'rejected', 413: 'too_large' };
const OVERSIZED: Rejection = {
  kind: 'rejected',
  error: `its entry is over ${MAX_ENTRY_BYTES} bytes, where Datadog would cut it`,
};

/** A mistyped site would be given the API key, so only Datadog's own domains pass. */
const SITE = /^([a-z]+\d\.)?(datadoghq\.(com|eu)|ddog-gov\.com)$/;
const label = text.refine(
  (value) => /^[^,\p{Cc}]{1,200}$/u.test(value),
  'must be 1 to 200 characters, with no comma',
);

const options = z
  .object({
    api_key: credential.meta({ description: 'A Datadog API key.', secret: true }),
    site: text
      .refine((site) => SITE.test(site), 'must be a Datadog site, such as datadoghq.eu or us5.datadoghq.com')
      .optional()
      .meta({ description: 'Your Datadog site, such as `datadoghq.eu`.', defaultText: '`datadoghq.com`' }),
    url: httpUrl.optional().meta({
      description: 'In place of `site`, for a proxy. With no path it gets `/api/v2/logs`.',
      secret: true,
    }),
    service: label.optional().meta({ description: 'Sent as `service`.', defaultText: "the event's source" }),
    source: label.prefault('outfall').meta({ description: 'Sent as `ddsource`, which picks a pipeline.' }),
    tags: oneOrMany(label)
      .refine((tags) => tags.length <= 100, 'must be at most 100 tags')
      .optional()
      .meta({ description: 'One tag or a list of up to 100, such as `env:prod`.' }),
    headers: httpHeaders,
    gzip: gzipOption,
  })
  .refine(({ site, url }) => site === undefined || url === undefined, {
    path: ['site'],
    error: 'cannot be combined with "url", since each says where to send.',
  });

function intakeUrl({ url, site = 'datadoghq.com' }: z.output<typeof options>): string {
  return withStandardPath(url ?? `https://http-intake.logs.${site}`, '/api/v2/logs');
}

async function postEntries(
  client: LogStoreClient,
  entries: readonly Buffer[],
  cancellation: Cancellation,
): Promise<Outcome> {
  const except = new Map<number, Rejection>();
  for (const [index, { length }] of entries.entries())
    if (length > MAX_ENTRY_BYTES) except.set(index, OVERSIZED);
  if (except.size === entries.length) return OVERSIZED;
  const body = jsonArray(entries.filter((_, index) => !except.has(index)));
  if (body.length > MAX_REQUEST_BYTES) {
    return { kind: 'too_large', error: `Datadog takes at most ${MAX_REQUEST_BYTES} bytes in a request` };
  }
  const outcome = await client.post(body, cancellation);
  if (except.size === 0) return outcome;
  return outcome.kind === 'delivered' ? { ...outcome, except } : outcome;
}

export const datadog: Transport<typeof options> = {
  type: 'datadog',
  family: 'http',
  urlSchemes: [],
  options,
  defaults: {
    order: 'none',
    ttlEnabled: false,
    concurrency: 8,
    batch: { size: MAX_ENTRIES, lingerMs: 1000 },
  },
  batchCaps: { size: MAX_ENTRIES, bytes: MAX_REQUEST_BYTES },
  docs: {
    summary: 'Sends events to Datadog as logs.',
    example: `
drains:
  datadog:
    api_key: \${DD_API_KEY}
    site: datadoghq.eu
    tags: [env:prod]`,
    notes: [
      "An entry has the envelope under `event`, so search for `@event.data.total`. Its `message` is the event's `message`, `text` or `summary`, else its type and entity. `hostname` and `status` come from the event's `hostname` and `severity`, else they are its source's name and `info`.",
      'Datadog drops entries dated over 18 hours ago. An event older than 17 hours therefore goes with no `timestamp`, and is dated on arrival; `event.created_at` keeps its time.',
      'An entry over 1 MB becomes a dead letter, since Datadog would cut it. A request over 5 MB is split.',
      'After 400 or 413 the batch is split, and the event at fault becomes a dead letter. 401 and 403 make dead letters of the batch: correct the key, then run `outfall dlq replay`. Other failures are retried.',
      "It has been tested only against a mock of Datadog's documented limits.",
    ],
  },

  target: (options) => new URL(intakeUrl(options)).origin,
  shownHeaders: (options) =>
    showHeaders({
      url: intakeUrl(options),
      gzip: options.gzip,
      configured: options.headers,
      own: { 'content-type': 'application/json', 'dd-api-key': MASKED },
    }),

  async open(options, context) {
    const client = await openLogStore(
      {
        url: intakeUrl(options),
        headers: [
          ['content-type', 'application/json'],
          ['dd-api-key', options.api_key],
          ...(options.headers ?? []),
        ],
        gzip: options.gzip,
        classify: (answer) => readStatus(answer, STATUSES),
      },
      context,
    );
    return {
      send({ events }, cancellation) {
        const now = Date.now();
        const entries = events.map((event) => datadogEntry(event, options, now));
        return postEntries(client, entries, cancellation);
      },
      close: client.close,
    };
  },
};
