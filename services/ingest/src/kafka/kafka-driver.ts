import dns from 'node:dns';
import { dirname } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { unlessAborted, UserError } from '#common';
import { accessTo, type Config } from '#config';
import { lookupFor } from '#egress';
import { KafkaCluster, openPlainTopic, PlainConsumer, SUBSCRIPTIONS } from '#kafka';
import { CONFIG } from '#runtime';
import { Rejections } from '../rejections/rejections.js';
import type { RunningSource, SourceContext, SourceDriver } from '../sources/source-driver.js';
import { isSettling } from './is-settling.js';
import { SourceSink } from './source-sink.js';

/** Another cluster is farther away, and its brokers may refuse the short session that ours allow. */
const OTHER_SESSION_MS = 10_000;

/** Reads plain JSON records from a topic. The copies of ingest share its partitions. */
@Injectable()
export class KafkaDriver implements SourceDriver<'kafka'> {
  readonly type = 'kafka';
  readonly isPassing = isSettling;

  constructor(
    @Inject(KafkaCluster) private readonly kafka: KafkaCluster,
    @Inject(Rejections) private readonly rejections: Rejections,
    @Inject(CONFIG) private readonly config: Config,
  ) {}

  async start(context: SourceContext<'kafka'>): Promise<RunningSource> {
    const { source, log, stopping, fail } = context;
    const { spec } = source;
    const own = this.kafka.options;
    // With the uid, since two installations that read one cluster must not share its partitions.
    const group = spec.group ?? this.kafka.nameOf(`source.${source.name}.${source.uid}`);
    if (SUBSCRIPTIONS.some((stage) => this.kafka.nameOf(stage.group) === group))
      throw new UserError(`the group ${group} is one of Outfall's own. Choose another name.`);

    const isTenants = source.owner === 'tenant';
    const lookup = lookupFor(source.owner, dns.lookup, this.config.egress.allow);
    const access = accessTo(spec, dirname(this.config.file ?? '.'), isTenants);
    const topic = await unlessAborted(
      openPlainTopic({ topic: spec.topic, own, access, lookup, isTenants, log }),
      stopping,
    );
    const sink = new SourceSink(context, this.rejections, this.config.limits.eventBytes);
    const sessionTimeoutMs = access ? OTHER_SESSION_MS : own.sessionTimeoutMs;
    const consumer = new PlainConsumer(topic, sink, {
      group,
      start: spec.startAt === 'end' ? 'latest' : 'earliest',
      sessionTimeoutMs,
      log,
      fail,
    });
    try {
      await consumer.start(stopping);
    } catch (error) {
      await consumer.stop();
      throw error;
    }
    return consumer;
  }
}
