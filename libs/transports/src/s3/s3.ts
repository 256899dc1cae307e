import type { EventRecord } from '#event';
import { compileLine } from '#formats';
import type { HttpAnswer } from '../http/http-client.js';
import { gzipped, sendWhenPrepared } from '../http/prepared.js';
import { headerOf, readStatus } from '../http/read-status.js';
import { MASKED, showHeaders } from '../http/shown-headers.js';
import type { Outcome, Transport } from '../transport.js';
import { bucketUrl, compileFolder, encodeKey, isNdjson, objectName } from './addresses.js';
import { placeOf, type S3Options, s3Options } from './options.js';

const MAX_KEY_BYTES = 1024;

function classify(answer: HttpAnswer): Outcome {
  const code = /<Code>(\w{1,64})<\/Code>/.exec(answer.body.toString())?.[1];
  const outcome = readStatus(answer, { [code === 'EntityTooLarge' ? answer.status : 413]: 'too_large' });
  if (!('error' in outcome) || code === undefined) return outcome;
  const region = answer.status < 403 ? headerOf(answer, 'x-amz-bucket-region') : undefined;
  const error = `${outcome.error}: ${code}${region ? `; the bucket is in ${region}` : ''}`;
  // S3 reports an upload that stalled with 400, where others use 408.
  if (outcome.kind === 'retry' && code === 'RequestTimeout') return { ...outcome, error, unhealthy: true };
  return { ...outcome, error };
}

function contentTypeOf({ gzip, format }: S3Options): string {
  if (gzip) return 'application/gzip';
  return isNdjson(format) ? 'application/x-ndjson' : 'text/plain; charset=utf-8';
}

export const s3: Transport<typeof s3Options> = {
  type: 's3',
  family: 'http',
  urlSchemes: ['s3:'],
  options: s3Options,
  defaults: {
    order: 'none',
    ttlEnabled: false,
    timeoutMs: 60_000,
    concurrency: 4,
    batch: { size: 10_000, bytes: 8 * 2 ** 20, lingerMs: 10_000 },
  },
  batchKey: compileFolder,
  docs: {
    summary: 'Writes batches of events as objects to Amazon S3, or to any store that speaks its protocol.',
    example: `
drains:
  archive:
    url: s3://my-bucket/events/{{.event_type}}
    region: eu-west-1
    access_key_id: \${AWS_ACCESS_KEY_ID}
    secret_access_key: \${AWS_SECRET_ACCESS_KEY}
    batch: { linger: 1m }`,
    notes: [
      "An object has one event a line. Its key is `PREFIX/YYYY/MM/DD/HH/TIME-ID.ndjson.gz`, by the events' `created_at` in UTC. With `raw` or a template it ends in `.log.gz`.",
      'A retry of the same events has the same key, and replaces the object. A batch may form again with other members, as after a crash, so an event can be in two objects: drop repeats by `id`.',
      `In a placeholder's value, only letters, digits, \`_\`, \`.\` and \`-\` stay, and it is cut at 64 characters. A missing field gives \`<no value>\`. Events whose key would pass ${MAX_KEY_BYTES} bytes become dead letters.`,
      "It signs only with the keys in its options. It never reads the machine's environment, profile or instance role, so a tenant's drain cannot borrow them. IAM roles are not supported.",
      'An object that the store finds too large is split. 410 suspends the drain, and every other failure is retried.',
      'It has been tested against the s3rver emulator and a mock that checks signatures, and not against Amazon S3.',
    ],
  },

  target: (options) => `s3://${placeOf(options).bucket} at ${new URL(bucketUrl(options)).origin}`,
  shownHeaders: (options) =>
    showHeaders({
      url: bucketUrl(options),
      own: {
        'content-type': contentTypeOf(options),
        'content-md5': undefined,
        'x-amz-content-sha256': undefined,
        'x-amz-date': undefined,
        authorization: MASKED,
        ...(options.session_token ? { 'x-amz-security-token': MASKED } : {}),
      },
    }),

  async open(options, context) {
    const { HttpClient } = await import('../http/http-client.js');
    const { signPut } = await import('./signed-put.js');
    const base = bucketUrl(options);
    const folderOf = compileFolder(options);
    const { lines } = compileLine(options);
    const client = new HttpClient(base, [['content-type', contentTypeOf(options)]], classify, context);
    return {
      async send(message, cancellation) {
        const key = `${folderOf(message.events[0] as EventRecord)}/${objectName(message, options)}`;
        if (Buffer.byteLength(key) > MAX_KEY_BYTES) {
          return { kind: 'rejected', error: `the object's key would be over ${MAX_KEY_BYTES} bytes` };
        }
        const text = lines(message.events);
        const packing = options.gzip ? gzipped(text) : Promise.resolve(text);
        const signing = packing.then((body) => signPut(base + encodeKey(key), body, options));
        return sendWhenPrepared(signing, cancellation, ({ path, headers, body }) =>
          client.put(path, headers, body, cancellation),
        );
      },
      close: () => client.close(),
    };
  },
};
