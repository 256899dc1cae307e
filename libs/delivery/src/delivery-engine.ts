import { lookup } from 'node:dns';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname } from 'node:path';
import { Inject, Injectable, Optional } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Registry } from 'prom-client';
import { Catalog } from '#catalog';
import type { Log } from '#common';
import type { Config, Family } from '#config';
import type { ShardStatus } from '#contracts';
import { Database } from '#database';
import { type Assignment, KafkaCluster, type PartitionHandler } from '#kafka';
import { CONFIG, LOG, Readiness } from '#runtime';
import { TelemetryWriter } from '#telemetry';
import { TRACER, type Tracer } from '#tracing';
import { DeliveryMetrics } from './delivery-metrics.js';
import { DeliveryPartition } from './delivery-partition.js';
import type { DeliveryContext, DrainShard } from './drain-shard.js';
import { LaneBudget } from './offset-tracker.js';
import { DigestBudget, LoadedBudget } from './read-budgets.js';

const LANE_BYTES = 64 * 1024 * 1024;

/** Links to the console need the real port, and the configured one may be 0. */
function withBoundPort(config: Config, http: HttpAdapterHost): Config | undefined {
  const address = (http.httpAdapter.getHttpServer() as Server).address() as AddressInfo | null;
  return address ? { ...config, server: { ...config.server, port: address.port } } : undefined;
}

/** The partitions that this process delivers from, of whichever families it runs. */
@Injectable()
export class DeliveryEngine {
  /** Set by delivery-pull, whose drains have mailboxes in place of lanes. */
  mailboxStatuses: (() => Promise<ShardStatus[]>) | undefined;
  private readonly partitions = new Set<DeliveryPartition>();
  private readonly context: DeliveryContext;

  constructor(
    @Inject(Catalog) catalog: Catalog,
    @Inject(Database) database: Database,
    @Inject(TelemetryWriter) telemetry: TelemetryWriter,
    @Inject(Registry) registry: Registry,
    @Inject(Readiness) readiness: Readiness,
    @Inject(CONFIG) config: Config,
    @Inject(KafkaCluster) kafka: KafkaCluster,
    @Inject(LOG) log: Log,
    @Inject(HttpAdapterHost) http: HttpAdapterHost,
    @Optional() @Inject(TRACER) tracer?: Tracer,
  ) {
    const budget = new LaneBudget(LANE_BYTES);
    const metrics = new DeliveryMetrics(registry, {
      laneBytes: () => budget.usedBytes,
      backlog: () => this.shards().reduce((sum, { backlog }) => sum + backlog.count, 0),
      openBreakers: () =>
        this.shards().filter(({ sender }) => sender?.gate.breakerPhase.endsWith('open')).length,
    });
    const configFolder = config.file === undefined ? process.cwd() : dirname(config.file);
    let bound: Config | undefined;
    const surroundings = {
      lookup,
      configFolder,
      kafka,
      log,
      get settings() {
        return (bound ??= withBoundPort(config, http)) ?? config;
      },
    };
    const budgets = { budget, loadedBudget: new LoadedBudget(), digestBudget: new DigestBudget() };
    this.context = { catalog, database, telemetry, metrics, tracer, ...budgets, surroundings };
    readiness.add('delivery', () =>
      [...this.partitions].some(({ cannotPark }) => cannotPark)
        ? 'cannot reach its backlog in PostgreSQL'
        : undefined,
    );
  }

  get surroundings(): DeliveryContext['surroundings'] {
    return this.context.surroundings;
  }

  get metrics(): DeliveryMetrics {
    return this.context.metrics;
  }

  open(family: Family, assignment: Assignment): PartitionHandler {
    const partition = new DeliveryPartition(family, assignment, this.context);
    this.partitions.add(partition);
    assignment.signal.addEventListener('abort', () => this.partitions.delete(partition));
    return partition;
  }

  awakeShards(): DrainShard[] {
    return [...this.partitions].flatMap(({ awake }) => [...awake.keys()]);
  }

  shards(): DrainShard[] {
    return [...this.partitions].flatMap(({ shards }) => [...shards.values()]);
  }
}
