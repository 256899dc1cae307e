import { z } from 'zod';
import { pemOrPath } from '../schema/pem-or-path.js';
import { byteSizeBetween, integer } from '../schema/quantities.js';
import {
  commaList,
  flag,
  matching,
  nonEmptyText,
  refuse,
  switchable,
  unlessEmpty,
} from '../schema/values.js';
import type { KafkaSettings, TlsSettings } from './checked-settings.js';

const broker = matching(/^(\[[\da-f:.]+\]|[\w.-]+):\d{1,5}$/i, 'host:port, such as kafka-1:9092').refine(
  (address) => integer(1, 65_535).safeParse(address.split(':').at(-1)).success,
  'must have a port from 1 to 65535.',
);

export const brokerList = z.preprocess(commaList, z.array(broker));

export const saslOptions = z.object({
  mechanism: z
    .preprocess(
      (input) => (typeof input === 'string' ? input.toLowerCase() : input),
      z.enum(['plain', 'scram-sha-256', 'scram-sha-512']),
    )
    .describe('`plain`, `scram-sha-256` or `scram-sha-512`.'),
  username: nonEmptyText.describe('The user.'),
  password: nonEmptyText.describe("The user's password."),
});

export function tlsOptions(pem: z.ZodType<string>): z.ZodType<TlsSettings> {
  return z
    .object({
      ca: unlessEmpty(pem).describe('The authorities to trust, as PEM text or a path.'),
      cert: unlessEmpty(pem).describe('A client certificate, as PEM text or a path.'),
      key: unlessEmpty(pem).describe('Its private key, as PEM text or a path.'),
      servername: unlessEmpty(nonEmptyText).describe("The name that the brokers' certificates must have."),
      reject_unauthorized: flag.default(true).describe('`false` accepts any certificate.'),
    })
    .refine(({ cert, key }) => (cert === undefined) === (key === undefined), 'needs cert and key together.')
    .transform(({ reject_unauthorized: rejectUnauthorized, ...rest }) => ({ ...rest, rejectUnauthorized }));
}

export function kafkaSettings(folder: string): z.ZodType<KafkaSettings> {
  return z
    .object({
      brokers: unlessEmpty(brokerList),
      ssl: switchable(tlsOptions(pemOrPath(folder))),
      sasl: saslOptions.optional(),
      topic_prefix: matching(/^[\w.-]{0,200}$/, 'at most 200 letters, digits and . _ -').default('outfall.'),
      partitions: unlessEmpty(integer(1, 1024)),
      replication_factor: unlessEmpty(integer(1, 32)),
      port: unlessEmpty(integer(1, 65_535)),
      max_unread_bytes: byteSizeBetween('1KiB', '1024TiB').prefault('10GiB'),
      accept_lost_offsets: flag.default(false),
    })
    .transform((kafka, context) => {
      const isLocal = !kafka.brokers?.length;
      if (!isLocal && kafka.port !== undefined) {
        refuse(context, ['port'], 'pins the local broker, which does not run when brokers is set. Keep one.');
      }
      for (const key of ['ssl', 'sasl'] as const) {
        if (isLocal && kafka[key]) refuse(context, [key], 'needs brokers: the local broker does not use it.');
      }
      return {
        brokers: isLocal ? undefined : kafka.brokers,
        ssl: kafka.ssl ?? undefined,
        sasl: kafka.sasl,
        topicPrefix: kafka.topic_prefix,
        partitions: kafka.partitions,
        replicationFactor: kafka.replication_factor,
        port: kafka.port,
        maxUnreadBytes: kafka.max_unread_bytes,
        acceptLostOffsets: kafka.accept_lost_offsets,
      };
    });
}
