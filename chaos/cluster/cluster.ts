import type { Verdict } from '../checks.js';
import { SOURCES } from '../events.js';
import type { Debt } from '../evidence.js';
import type { Scene } from '../faults/fault.js';
import type { Surroundings } from '../run.js';
import { configFor, SERVICES } from '../system/fleet.js';
import { type Servers, startPostgres } from '../system/servers.js';
import { together } from '../together.js';
import type { Receivers } from '../traffic/receivers.js';
import { type Broker, startBrokers } from './brokers.js';
import { judgeCluster } from './checks.js';
import { Copies } from './copies.js';
import { inspectCopies } from './inspection.js';
import { PACED } from './pace.js';
import { PULL_DRAIN, Puller, SSE_DRAIN, Subscriber } from './readers.js';
import { seeSlowly } from './see-slowly.js';
import { SideReceiver } from './side-receiver.js';
import { readTopics, replicationBreaches } from './topics.js';

export const PACED_DRAIN = 'paced';
const EVERY_SERVICE = [...SERVICES, 'delivery-socket', 'delivery-host', 'delivery-pull'];

/** Three brokers, two copies of every service, and the drains that show whether the copies act as one. */
export class Cluster {
  readonly puller: Puller;
  readonly subscriber: Subscriber;
  private rereader: Subscriber | undefined;
  private unshown: string[] = [];
  private replication: string[] = [];

  private constructor(
    readonly brokers: readonly Broker[],
    readonly servers: Servers,
    readonly fleet: Copies,
    private readonly paced: SideReceiver,
    /** For the drains that a fault adds. */
    readonly late: SideReceiver,
  ) {
    this.puller = new Puller(fleet);
    this.subscriber = new Subscriber(fleet);
  }

  static async start(apart: boolean, receivers: Receivers, around: Surroundings): Promise<Cluster> {
    const { folder, progress, onEnd, signal } = around;
    const [database, { all, proxied }] = await together([
      startPostgres(folder, progress, onEnd, signal),
      startBrokers(around),
    ]);
    const addresses = all.map(({ address }) => address);
    const servers = { ...database, kafka: proxied, broker: addresses.at(-1) ?? '' };
    const [paced, late] = [await SideReceiver.start(), await SideReceiver.start()];
    for (const receiver of [paced, late]) onEnd(() => receiver.close());

    const base = configFor(servers, receivers) as { kafka: object; drains: Record<string, object> };
    const drains = Object.entries({ ...base.drains, ...sideDrains(paced) });
    const fleet = new Copies(
      (partitions) => ({
        ...base,
        kafka: { ...base.kafka, brokers: addresses, partitions },
        // A fault may add a source, whose events are not the oracle's.
        drains: Object.fromEntries(drains.map(([name, drain]) => [name, { ...drain, sources: SOURCES }])),
      }),
      around,
    );
    const services = apart ? EVERY_SERVICE : ['up'];
    for (const service of [...services, ...services]) await fleet.add(service);
    const cluster = new Cluster(all, servers, fleet, paced, late);
    for (const reader of [cluster.puller, cluster.subscriber]) onEnd(() => reader.stop());
    onEnd(() => cluster.rereader?.stop());
    return cluster;
  }

  /** After the last fault, while events still flow. */
  async inspect(scene: Scene): Promise<void> {
    // What a killed copy had written to a client, but not yet noted, waits until another client reads it.
    this.rereader = new Subscriber(this.fleet);
    this.unshown = await inspectCopies(this, scene);
    // What is still wrong when patience ends is in the verdict.
    await this.seeReplicated(scene).catch(() => undefined);
  }

  async seeReplicated(scene: Scene): Promise<void> {
    await seeSlowly(scene, 'every partition on three brokers', async () => {
      this.replication = replicationBreaches(await readTopics(this.brokers));
      return this.replication.length === 0;
    });
  }

  verdicts(debts: readonly Debt[]): Verdict[] {
    const { paced, puller, subscriber, unshown, replication } = this;
    return judgeCluster({
      debts,
      keysRead: { [PACED_DRAIN]: paced.keys, [PULL_DRAIN]: puller.keys, [SSE_DRAIN]: subscriber.keys },
      sseGaps: subscriber.gaps,
      pacedRequests: paced.spans,
      unshown,
      replication,
    });
  }
}

export function clusterOf({ cluster }: Scene): Cluster {
  if (!cluster) throw new Error('This fault needs --cluster.');
  return cluster;
}

function sideDrains(paced: SideReceiver): Record<string, object> {
  return {
    [PACED_DRAIN]: {
      url: paced.url,
      rate_limit: `${PACED.perSecond}/s`,
      shards: PACED.shards,
      batch: { size: 5000, linger: '1ms' },
      ttl_enabled: false,
    },
    [PULL_DRAIN]: { type: 'http_pull', ttl_enabled: false },
    [SSE_DRAIN]: { type: 'sse', resume_window: '24h' },
  };
}
