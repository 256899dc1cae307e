import kafkajs, { type Admin, type DescribeConfigResponse } from 'kafkajs';
import { type Log, UserError } from '#common';
import type { KafkaSettings } from '#config';
import { minInSyncOf, replicasForNewTopics, weaknessOf } from './replication.js';
import { maxMessageBytes, planTopics, type TopicPlan } from './topics.js';

const DEFAULT_PARTITIONS = 4;
// Trimming and compaction free only whole, closed segments.
const SEGMENTS = { 'segment.bytes': String(64 * 1024 * 1024), 'segment.ms': String(6 * 3_600_000) };
// Blocks name catalog offsets, and stages would wait for ever for one that a power cut took.
const FLUSHED = { 'flush.messages': '1' };
const TOPIC = kafkajs.ConfigResourceTypes.TOPIC;

interface NamedPlan extends TopicPlan {
  readonly name: string;
}

interface Shape {
  readonly partitions: number;
  readonly replicas: number;
}

type Resource = DescribeConfigResponse['resources'][number];

/** Creates or extends Outfall's topics, checks their settings, and gives the number of partitions. */
export async function ensureTopics(
  admin: Admin,
  settings: KafkaSettings,
  eventBytes: number,
  log: Log,
): Promise<number> {
  const existing = await shapesOfExisting(admin, settings.topicPrefix);
  const liveBrokers = (await admin.describeCluster()).brokers.length;
  const current = existing.get(`${settings.topicPrefix}ingested`)?.partitions;
  const partitions = Math.max(current ?? 0, settings.partitions ?? current ?? DEFAULT_PARTITIONS);
  const plans = planTopics(partitions).map((plan) => ({ ...plan, name: settings.topicPrefix + plan.topic }));
  const messageBytes = maxMessageBytes(eventBytes);

  const missing = plans.filter(({ name }) => !existing.has(name));
  if (missing.length > 0)
    await create(admin, missing, replicasForNewTopics(settings, liveBrokers), messageBytes);

  const narrow = plans.filter((plan) => (existing.get(plan.name)?.partitions ?? Infinity) < plan.partitions);
  if (narrow.length > 0) {
    await admin.createPartitions({
      topicPartitions: narrow.map((plan) => ({ topic: plan.name, count: plan.partitions })),
    });
  }
  const weaknesses = (await checkSettings(admin, plans, messageBytes)).flatMap((resource) => {
    const topic = resource.resourceName;
    const replicas = existing.get(topic)?.replicas;
    if (replicas === undefined) return [];
    const minInSync = Number(valuesOf(resource).get('min.insync.replicas'));
    return weaknessOf({ topic, replicas, minInSync }, settings, liveBrokers) ?? [];
  });
  if (weaknesses[0]) log.warn({ topicsAffected: weaknesses.length }, weaknesses[0]);
  if (partitions > (settings.partitions ?? partitions))
    log.warn(
      {},
      `The topics keep their ${partitions} partitions, since Kafka cannot lower that to kafka.partitions.`,
    );
  return partitions;
}

/** The number that every partitioned topic has reached. */
export async function countPartitions(admin: Admin, prefix: string): Promise<number> {
  const planned = new Map(planTopics(Infinity).map(({ topic, partitions }) => [prefix + topic, partitions]));
  // All are asked for, since the answer replaces the metadata that other calls on this connection rely on.
  const { topics } = await admin.fetchTopicMetadata({ topics: [...planned.keys()] });
  const partitioned = topics.filter(({ name }) => planned.get(name) === Infinity);
  return Math.min(...partitioned.map(({ partitions }) => partitions.length));
}

async function shapesOfExisting(admin: Admin, prefix: string): Promise<Map<string, Shape>> {
  const ours = new Set(planTopics(1).map(({ topic }) => prefix + topic));
  const present = (await admin.listTopics()).filter((name) => ours.has(name));
  if (present.length === 0) return new Map();
  const { topics } = await admin.fetchTopicMetadata({ topics: present });
  return new Map(
    topics.map(({ name, partitions }) => [
      name,
      {
        partitions: partitions.length,
        replicas: Math.min(...partitions.map(({ replicas }) => replicas.length)),
      },
    ]),
  );
}

async function create(
  admin: Admin,
  plans: readonly NamedPlan[],
  replicationFactor: number,
  messageBytes: number,
): Promise<void> {
  const shared = {
    ...SEGMENTS,
    'max.message.bytes': String(messageBytes),
    'min.insync.replicas': String(minInSyncOf(replicationFactor)),
    'unclean.leader.election.enable': 'false',
  };
  const isLoneCatalog = ({ topic }: NamedPlan): boolean => topic === 'catalog' && replicationFactor === 1;
  await admin.createTopics({
    waitForLeaders: false,
    topics: plans.map((plan) => ({
      topic: plan.name,
      numPartitions: plan.partitions,
      replicationFactor,
      configEntries: Object.entries({ ...shared, ...(isLoneCatalog(plan) && FLUSHED), ...plan.required }).map(
        ([name, value]) => ({
          name,
          value,
        }),
      ),
    })),
  });
}

function valuesOf({ configEntries }: Resource): Map<string, string> {
  return new Map(configEntries.map((entry) => [entry.configName, entry.configValue]));
}

async function checkSettings(
  admin: Admin,
  plans: readonly NamedPlan[],
  messageBytes: number,
): Promise<Resource[]> {
  const { resources } = await admin.describeConfigs({
    includeSynonyms: false,
    resources: plans.map(({ name }) => ({ type: TOPIC, name })),
  });
  for (const resource of resources) {
    const values = valuesOf(resource);
    const required = plans.find(({ name }) => name === resource.resourceName)?.required ?? {};
    for (const [key, value] of Object.entries(required)) {
      if (values.get(key) === value) continue;
      throw new UserError(
        `The topic ${resource.resourceName} has ${key}=${values.get(key) ?? ''}, so Kafka could delete what is ` +
          `still owed. Set ${key}=${value}, or choose another kafka.topic_prefix.`,
      );
    }
    if (Number(values.get('max.message.bytes')) < messageBytes)
      await raiseLimit(admin, resource, messageBytes);
  }
  return resources;
}

/** AlterConfigs replaces all of a topic's own settings, so the others are sent again. */
async function raiseLimit(admin: Admin, resource: Resource, messageBytes: number): Promise<void> {
  const others = resource.configEntries
    .filter((entry) => entry.configSource === kafkajs.ConfigSource.TOPIC_CONFIG)
    .filter((entry) => entry.configName !== 'max.message.bytes')
    .map((entry) => ({ name: entry.configName, value: entry.configValue }));
  const configEntries = [...others, { name: 'max.message.bytes', value: String(messageBytes) }];
  await admin.alterConfigs({
    validateOnly: false,
    resources: [{ type: TOPIC, name: resource.resourceName, configEntries }],
  });
}
