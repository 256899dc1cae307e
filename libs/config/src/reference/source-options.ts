import { z } from 'zod';
import { commonSourceOptions } from '../sources/common.js';
import { SOURCE_TYPES } from '../sources/parse-source.js';
import type { SourceSpec } from '../sources/source-spec.js';
import { describeOptions, type OptionDescription, type OptionNotes } from './describe-options.js';

export interface SourceTypeDescription {
  readonly type: SourceSpec['type'];
  readonly summary: string;
  /** Apart from `type`. */
  readonly options: readonly OptionDescription[];
}

const COMMON: OptionNotes = {
  event_type: { description: 'The type of an event that names none.', defaultText: "the source's name" },
  envelope: { description: 'Off: the whole object is `data`.', kind: 'flag', defaultText: 'true' },
  event_type_from: 'Where the type is read from: a dotted path, or `header:NAME`.',
  event_id_from: 'Where `event_id` is read from: a dotted path, or `header:NAME`.',
  entity_id_from: 'Where `entity_id` is read from: a dotted path, or `header:NAME`.',
  dedupe_window: 'How long a repeat of an `event_id` is dropped: up to 365d. 0 turns that off.',
  shards: 'Spreads the source over this many partitions, up to 256. Order is then kept by entity only.',
  coalesce: { description: 'Rules that merge the events of one entity.', kind: 'json' },
};

const OWN: Readonly<Record<SourceSpec['type'], { summary: string; notes: OptionNotes }>> = {
  http: {
    summary: 'Takes events that are POSTed to its URL.',
    notes: {
      token: {
        description: 'The bearer token that senders need, in printable ASCII, or a list of up to 8.',
        kind: 'list',
        secret: true,
      },
      previous_token: { description: 'What `token` was before a rotation.', kind: 'list', secret: true },
      previous_token_until: 'When `previous_token` stops working.',
      public: 'Lets a source with no token answer, though the server listens beyond loopback.',
      verify: {
        description: 'Whose signatures to check.',
        kind: 'choice',
        choices: ['github', 'stripe', 'slack', 'shopify', 'standard'],
      },
      secret: { description: 'The secret of `verify`, or several.', kind: 'list', secret: true },
      tolerance: { description: 'How far a signed timestamp may be from now.', defaultText: '5m' },
      cors: { description: 'The origins of the web pages that may send.', kind: 'list' },
      dedupe_by: {
        description: '`body` takes a repeat of a whole request for a duplicate.',
        kind: 'choice',
        choices: ['event_id', 'body'],
        defaultText: 'event_id',
      },
    },
  },
  kafka: {
    summary: 'Reads events from a Kafka topic.',
    notes: {
      group: 'The consumer group that keeps its place.',
      start_at: 'Where a new group begins.',
      tombstones: 'What a record with no value becomes.',
    },
  },
  syslog: {
    summary: 'Listens for syslog messages.',
    notes: {
      udp: 'The UDP port.',
      tcp: 'The TCP port.',
      tls: 'The TLS port.',
      host: { description: 'The address to listen on.', defaultText: 'server.host' },
      tls_cert: 'The certificate for `tls`: PEM, or the path of a PEM file.',
      tls_key: { description: 'The key of `tls_cert`: PEM, or the path of a PEM file.', secret: true },
      tls_ca: 'Senders need a certificate from this authority: PEM, or the path of a PEM file.',
      max_line_bytes: 'A longer message becomes several events.',
      max_connections: 'The most connections at once.',
      idle_timeout: 'Closes a connection that is silent for this long. 0 means never.',
    },
  },
  file: {
    summary: 'Follows log files, one event a line.',
    notes: {
      path: 'The files: paths or globs.',
      start_at: 'Where to begin in the files that are there at first.',
      encoding: 'The encoding of the files.',
      hostname: { description: "The events' `hostname`.", defaultText: "the machine's name" },
      poll_interval: 'How often it looks for new lines.',
      line_wait: 'How long a last line with no newline waits for one. 0 means for ever.',
      rotate_wait: 'How long it goes on reading a file that was renamed or deleted.',
    },
  },
  mock: { summary: 'Makes up events.', notes: { interval: 'The time between events.' } },
};

let described: readonly SourceTypeDescription[] | undefined;

export function describeSourceTypes(): readonly SourceTypeDescription[] {
  return (described ??= SOURCE_TYPES.map(({ type, options }) => {
    const own = options.in.shape;
    // Its own options come first, and outrank the common ones that they narrow.
    const schema = z.object({ ...own, ...commonSourceOptions.omit({ type: true }).shape, ...own });
    const { summary, notes } = OWN[type];
    const all = describeOptions(schema, { ...COMMON, ...notes });
    return { type, summary, options: all.filter(({ name }) => !name.startsWith('coalesce.')) };
  }));
}
