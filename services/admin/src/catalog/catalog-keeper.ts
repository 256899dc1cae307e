import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Catalog, type Installation } from '#catalog';
import { connectPatiently, finishesWithin, type Log, Loop, unlessAborted, warnNowAndThen } from '#common';
import type { Config } from '#config';
import { Database } from '#database';
import { KafkaCluster } from '#kafka';
import { CONFIG, LOG, STOPPING } from '#runtime';
import { adoptKey } from '../secrets/adopt-key.js';
import { applyConfig, readCatalogRows } from './apply-config.js';
import { withCatalogLock } from './catalog-lock.js';
import { missingFromTopic, readPublished, refuseForeignTopics } from './compare-topic.js';
import { OutboxRelay } from './outbox-relay.js';

const RELAY_EVERY_MS = 500;

/** Who the audit trail names for what the file changes at a start or on SIGHUP. */
export const FILE_ACTOR = 'config file';

/** Brings the catalog in line with the config file at start, and from then on keeps the topic current. */
@Injectable()
export class CatalogKeeper implements OnModuleInit, OnApplicationShutdown {
  private readonly relay: OutboxRelay;
  private installation: Installation = { id: '' };
  private loop: Loop | undefined;

  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOG) private readonly log: Log,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
    @Inject(Database) private readonly database: Database,
    @Inject(KafkaCluster) private readonly kafka: KafkaCluster,
    @Inject(Catalog) private readonly catalog: Catalog,
  ) {
    this.relay = new OutboxRelay(database, kafka);
  }

  async onModuleInit(): Promise<void> {
    const { log, stopping } = this;
    const end = await connectPatiently(
      async () => {
        this.installation = await this.storeConfig();
        return this.publishWhole();
      },
      { what: 'the catalog', isFinal: () => false, log, signal: stopping },
    );
    await this.catalog.reach(end, stopping);
    this.loop = new Loop(
      RELAY_EVERY_MS,
      async (signal) => {
        if (await unlessAborted(this.relay.hasWork(), signal)) await this.relay.publish();
      },
      warnNowAndThen(log, 'Cannot publish changes to the catalog'),
    );
  }

  async onApplicationShutdown(): Promise<void> {
    // What is cut off stays in the outbox.
    if (this.loop) await finishesWithin(1000, this.loop.stop());
    await this.relay.close();
  }

  /** Gives an offset by which the topic has every change that is saved, and waits until this process is there. */
  async publishNow(signal: AbortSignal): Promise<number> {
    // Another copy may have sent the change already, so a record is written in any case, to mark the place.
    const end = await unlessAborted(this.publishWhole(), signal);
    await this.catalog.reach(end, signal);
    return end;
  }

  private publishWhole(): Promise<number> {
    return this.relay.publish([{ kind: 'installation', row: this.installation }]);
  }

  private storeConfig(): Promise<Installation> {
    const { catalog, config } = this;
    return withCatalogLock(this.database, async (manager) => {
      const installation = await adoptKey(manager);
      const stored = await readCatalogRows(manager);
      const { published, retired } = await readPublished(manager, catalog);
      refuseForeignTopics(
        { installationId: installation.id, ...stored },
        published,
        config.kafka.topicPrefix,
      );
      await applyConfig(manager, this.kafka, stored, config, FILE_ACTOR);
      this.relay.include('source', missingFromTopic(stored.sources, catalog.sources));
      this.relay.include('drain', missingFromTopic(stored.drains, catalog.drainRows));
      for (const { kind, id } of retired) this.relay.include(kind, [id]);
      return installation;
    });
  }
}
