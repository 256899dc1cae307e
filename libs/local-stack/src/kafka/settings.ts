import { unicodeEscape } from '#common';
import type { Ports } from '../server.js';
import { LOOPBACK } from '../system/ports.js';

export type KafkaPort = 'broker' | 'controller';
export type Properties = Readonly<Record<string, string | number | boolean>>;

const MIB = 1024 * 1024;

export const HEAP_MIB = 512;

export const JVM_FLAGS = [
  '-Xms64m',
  // The JVM shares its cores with Outfall: no collector threads, and no optimising compiler.
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-XX:-UsePerfData',
  // A broker that ran out of memory limps on; one that exits is restarted.
  '-XX:+ExitOnOutOfMemoryError',
  '-Djava.awt.headless=true',
  '-Djava.net.preferIPv4Stack=true',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
  '-Dorg.slf4j.simpleLogger.showDateTime=true',
  "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
];

/** What any lone broker needs, wherever it runs. */
export const SINGLE_BROKER: Properties = {
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'transaction.state.log.num.partitions': 1,
  'share.coordinator.state.topic.replication.factor': 1,
  'share.coordinator.state.topic.min.isr': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  'auto.create.topics.enable': false,
  'log.cleaner.dedupe.buffer.size': 16 * MIB,
  // Trimmed segments give their disk space back within seconds.
  'log.initial.task.delay.ms': 1000,
  'log.retention.check.interval.ms': 2000,
  'log.segment.delete.delay.ms': 1000,
  // Only whole segments are deleted, and a crash has the last one of each partition read again.
  'log.segment.bytes': 128 * MIB,
};

export function brokerProperties({ broker, controller }: Ports<KafkaPort>): Properties {
  return {
    ...SINGLE_BROKER,
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${LOOPBACK}:${controller}`,
    'controller.listener.names': 'CONTROLLER',
    'inter.broker.listener.name': 'PLAINTEXT',
    listeners: `PLAINTEXT://${LOOPBACK}:${broker},CONTROLLER://${LOOPBACK}:${controller}`,
    'advertised.listeners': `PLAINTEXT://${LOOPBACK}:${broker}`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT',
    // Relative, since Kafka would split a path at its commas.
    'log.dirs': 'data',
    'num.network.threads': 2,
    'num.io.threads': 4,
    'background.threads': 4,
    // Kafka leaves fsync to the system; this bounds what a power cut loses.
    'log.flush.interval.ms': 1000,
    'log.flush.scheduler.interval.ms': 1000,
    // A killed broker cannot register again until its old session has run out.
    'broker.session.timeout.ms': 2000,
    'broker.heartbeat.interval.ms': 250,
    // The metadata log gains a record twice a second even when idle.
    'metadata.log.segment.bytes': 8 * MIB,
    'metadata.max.retention.bytes': 32 * MIB,
  };
}

export function renderProperties(properties: Properties): string {
  const escape = (value: string): string => value.replace(/[^ -~]|\\/g, unicodeEscape);
  return Object.entries(properties)
    .map(([key, value]) => `${key}=${escape(String(value))}\n`)
    .join('');
}
