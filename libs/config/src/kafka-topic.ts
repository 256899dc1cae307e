import { z } from 'zod';
import { isPem, UserError } from '#common';
import type { RawOptions } from './raw-options.js';
import { pemOrPath } from './schema/pem-or-path.js';
import { matching, nonEmptyText, scalar, switchable, unlessEmpty } from './schema/values.js';
import type { KafkaSettings, SaslSettings, TlsSettings } from './settings/checked-settings.js';
import { brokerList, saslOptions, tlsOptions } from './settings/kafka.js';

/** Without `kafka.topic_prefix`. A test in libs/kafka holds this list to the topics that are created. */
export const OWN_TOPICS: readonly string[] = [
  'ingested',
  'events',
  'merged',
  'telemetry',
  'deliveries.http',
  'deliveries.socket',
  'deliveries.host',
  'deliveries.pull',
  'coalescer-state',
  'catalog',
  'members',
];

export const OWN_TOPIC_PROBLEM = "is one of Outfall's own, which hold no plain events. Choose another name.";

export function isOwnTopic(topic: string, prefix: string): boolean {
  return OWN_TOPICS.some((name) => prefix + name === topic);
}

/** How a `kafka` source or drain names its topic and reaches its cluster. */
export const kafkaTopicOptions = {
  topic: matching(
    /^(?!__|\.\.?$)[\w.-]{1,249}$/,
    'a topic name: 1 to 249 letters, digits and . _ -, not starting with __',
  ).meta({ description: "It is created if it is missing from Outfall's own cluster." }),
  brokers: unlessEmpty(brokerList.refine((list) => list.length > 0, 'must name at least one broker.')).meta({
    description: "Each as host:port. Left out, the topic is on Outfall's own cluster.",
  }),
  ssl: switchable(tlsOptions(nonEmptyText)).meta({
    description: 'TLS to `brokers`: `true`, or the options below.',
    secret: true,
  }),
  sasl: saslOptions.optional().meta({
    description: 'How to log in to `brokers`.',
    secret: true,
  }),
};

const namedTopic = z.object({ topic: kafkaTopicOptions.topic, brokers: kafkaTopicOptions.brokers });

export const kafkaUrl = scalar('kafka://HOST:PORT/TOPIC, with no user or query', (written) => {
  const [, hosts, topic] = /^kafka:\/\/([^/]*)\/(.*)$/i.exec(written.trim()) ?? [];
  return namedTopic.safeParse({ topic, brokers: hosts }).data;
});

/** `ssl` may still name files. */
export interface OtherCluster {
  readonly brokers?: readonly string[];
  readonly ssl?: TlsSettings | null;
  readonly sasl?: SaslSettings;
}

export function checkOtherCluster(
  options: OtherCluster,
  refuse: (key: string, message: string) => void,
): void {
  for (const key of ['ssl', 'sasl'] as const) {
    if (options[key] && !options.brokers)
      refuse(key, "needs brokers: Outfall's own cluster is reached as the kafka section says.");
  }
}

export const TENANTS_PEM_PROBLEM = 'must be PEM text. Only the operator may name a file of the server.';

/** The keys of `ssl` that name a file. */
export function pemFilesOf({ ssl }: OtherCluster): string[] {
  return (['ca', 'cert', 'key'] as const).filter((key) => ssl?.[key] !== undefined && !isPem(ssl[key]));
}

/** Reads the files that `ssl` names. Gives nothing for Outfall's own cluster. */
export function accessTo(
  { brokers, ssl, sasl }: OtherCluster,
  configFolder: string,
  isTenants = false,
): (OtherCluster & { readonly brokers: readonly string[]; readonly ssl?: TlsSettings }) | undefined {
  const [file] = isTenants ? pemFilesOf({ ssl }) : [];
  if (file !== undefined) throw new UserError(`ssl.${file} ${TENANTS_PEM_PROBLEM}`);
  const read = (key: 'ca' | 'cert' | 'key'): string | undefined => {
    const { data, error } = pemOrPath(configFolder).optional().safeParse(ssl?.[key]);
    if (error) throw new UserError(`ssl.${key} ${error.issues[0]?.message ?? ''}`);
    return data;
  };
  const pems = { ca: read('ca'), cert: read('cert'), key: read('key') };
  return brokers && { brokers, sasl, ssl: ssl ? { ...ssl, ...pems } : undefined };
}

/** As far as the file shows. Another name for one of our brokers is found out on connecting. */
export function namesOwnCluster(sourceOrDrain: RawOptions, own: KafkaSettings): boolean {
  return topicNamedBy(sourceOrDrain)?.brokers?.some((broker) => own.brokers?.includes(broker)) ?? true;
}

export function namesOwnTopic(sourceOrDrain: RawOptions, own: KafkaSettings): boolean {
  const topic = topicNamedBy(sourceOrDrain)?.topic;
  return topic !== undefined && namesOwnCluster(sourceOrDrain, own) && isOwnTopic(topic, own.topicPrefix);
}

function topicNamedBy(sourceOrDrain: RawOptions): z.output<typeof namedTopic> | undefined {
  return kafkaUrl.safeParse(sourceOrDrain.url).data ?? namedTopic.safeParse(sourceOrDrain).data;
}
