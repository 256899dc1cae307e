/** The delivery engine on real servers, a partition at a time. */
import type { LookupFunction } from 'node:net';
import { Registry } from 'prom-client';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { Catalog, encodeCatalogRecord } from '#catalog';
import { Database, type DrainRow } from '#database';
import { encodeBlock, encodeRoutes } from '#event';
import { fateOf } from '#history';
import { KafkaCluster, TopicProducer } from '#kafka';
import { type Fact, TelemetryWriter } from '#telemetry';
import {
  sampleEvent,
  sampleOpenContext,
  sharedStack,
  silentLog,
  testKeyring,
  uniqueName,
  until,
} from '#testing';
import { type Transport, TRANSPORTS } from '#transports';
import { DeliveryMetrics } from '../../../delivery/src/delivery-metrics.js';
import { DeliveryPartition } from '../../../delivery/src/delivery-partition.js';
import { LaneBudget } from '../../../delivery/src/offset-tracker.js';
import { DigestBudget, LoadedBudget } from '../../../delivery/src/read-budgets.js';
import { SCRIPTED_TRANSPORTS } from './scripted.js';

let running: AbortController;
export const QUICK = { retry: { initial: '2ms', max: '10ms' }, breaker: false };
let kafka: KafkaCluster;
export let database: Database;
export let catalog: Catalog;
let telemetry: TelemetryWriter;
let catalogProducer: TopicProducer;
let partitionsUsed = 0;
const facts: Fact[] = [];

/** Call it at the top of a test file. */
export function useDeliveryScene() {
  beforeAll(setUp);
  afterAll(tearDown);
}

async function setUp() {
  running = new AbortController();
  partitionsUsed = 0;
  facts.length = 0;
  const { brokers, databaseUrl } = sharedStack();
  const name = uniqueName();
  const limits = { maxUnreadBytes: 2 ** 30, eventBytes: 2 ** 20, sessionTimeoutMs: 6000 };
  [kafka, database] = await Promise.all([
    KafkaCluster.connect(
      { brokers, topicPrefix: name, partitions: 1, acceptLostOffsets: false, ...limits },
      silentLog,
      running.signal,
    ),
    Database.connect({ url: databaseUrl, schema: name, keyring: testKeyring() }, silentLog, running.signal),
  ]);
  (TRANSPORTS as Transport[]).push(...SCRIPTED_TRANSPORTS);
  catalog = new Catalog(kafka, TRANSPORTS);
  telemetry = new TelemetryWriter(kafka);
  const record = telemetry.record.bind(telemetry);
  telemetry.record = (tenant, fact) => {
    facts.push(fact);
    record(tenant, fact);
  };
  catalogProducer = new TopicProducer(kafka, 'catalog');
  await catalogProducer.sendSurely(
    [encodeCatalogRecord({ kind: 'installation', row: { id: name } })],
    running.signal,
  );
}

async function tearDown() {
  running.abort();
  (TRANSPORTS as Transport[]).splice(-SCRIPTED_TRANSPORTS.length);
  await Promise.all([catalog, telemetry, catalogProducer, kafka, database].map((part) => part.close()));
}

async function publish(row: DrainRow) {
  await catalogProducer.sendSurely([encodeCatalogRecord({ kind: 'drain', row })], running.signal);
  await until(
    'the drain to be in the catalog',
    () => catalog.drainRows.get(row.id)?.revision === row.revision,
  );
}

/** Moves `Date.now` on, until the calling test finishes. */
export function skipTime(milliseconds: number) {
  const { now } = Date;
  Date.now = () => now() + milliseconds;
  onTestFinished(() => void (Date.now = now));
}

export const range = (from: number, count: number) =>
  Array.from({ length: count }, (_, index) => from + index);

/** A partition of its own for one test: its drains, its blocks, and its owners in turn. */
export class Scene {
  readonly partition = partitionsUsed++;
  readonly blocks: Buffer[] = [];
  readonly budget = new LaneBudget(2 ** 26);
  loadedBudget = new LoadedBudget();
  digestBudget = new DigestBudget();
  readonly failures: unknown[] = [];
  lookup: LookupFunction = (name, _options, done) =>
    done(name === '127.0.0.1' ? null : new Error('getaddrinfo ENOTFOUND'), name, 4);
  owner!: DeliveryPartition;
  /** What the owner that took over last believes. */
  lease = { isHeld: true };
  handled = 0;
  committed = 0;
  private lost = new AbortController();

  constructor() {
    onTestFinished(() => this.crash());
  }

  async addDrain(options: Record<string, unknown>) {
    const [name, partitions] = [uniqueName(), [this.partition]];
    const [stored] = await database.query<{ id: number }>(
      `INSERT INTO drains (uid, tenant, name, revision, options, partitions, deleted, family)
       VALUES ($1, 'default', $1, 1, $2, $3, false, 'http') RETURNING id`,
      [name, JSON.stringify(options), partitions],
    );
    const { id } = stored!;
    const row = { id, uid: name, tenant: 'default', name, revision: 1, options, partitions, deleted: false };
    await publish({ ...row, family: 'http', pausedReason: null, owner: 'file', keyPrefix: null });
    return id;
  }

  async changeDrain(id: number, changes: Partial<DrainRow>) {
    const before = catalog.drainRows.get(id)!;
    const row = {
      ...before,
      ...changes,
      options: { ...before.options, ...changes.options },
      revision: before.revision + 1,
    };
    await database.query('UPDATE drains SET revision = $2 WHERE id = $1', [id, row.revision]);
    await publish(row);
  }

  /** What history would say of an event at a drain. */
  fate(drain: number, id: number) {
    const fate = fateOf(
      id,
      facts.filter((fact) => 'drain' in fact && fact.drain === drain),
    );
    return fate.outcome === 'routed' ? fate.deliveries[0] : undefined;
  }

  append(drains: number[], ids: number[], fields: (id: number) => object = () => ({})) {
    const note = encodeRoutes(drains.map((id) => ({ id, revision: 1 })));
    const entries = ids.map((id) => ({ event: sampleEvent({ id, ...fields(id) }), note }));
    this.blocks.push(encodeBlock({ producer: 1, sequence: this.blocks.length, catalogOffset: 0, entries }));
  }

  /** The former owner goes on, unless `crash` was called. */
  async takeOver() {
    const lost = (this.lost = new AbortController());
    const { signal } = lost;
    const fail = (error: unknown) => void (signal.aborted || this.failures.push(error));
    const lease = (this.lease = { isHeld: true });
    const isHeld = () => lease.isHeld;
    const assignment = {
      partition: this.partition,
      signal,
      fail,
      log: silentLog,
      isCaughtUp: () => true,
      isHeld,
    };
    const none = () => 0;
    const metrics = new DeliveryMetrics(new Registry(), {
      laneBytes: none,
      backlog: none,
      openBreakers: none,
    });
    const lookup: LookupFunction = (...args) => this.lookup(...args);
    const context = {
      catalog,
      database,
      telemetry,
      metrics,
      budget: this.budget,
      loadedBudget: this.loadedBudget,
      digestBudget: this.digestBudget,
      surroundings: sampleOpenContext({ lookup }),
    };
    onTestFinished(() => lost.abort());
    this.owner = new DeliveryPartition('http', assignment, context);
    this.handled = this.committed;
    await this.owner.start(this.committed);
  }

  crash() {
    this.lost.abort();
  }

  async feed(behindMs = 0) {
    for (; this.handled < this.blocks.length; this.handled++) {
      const offset = this.handled;
      await this.owner.handle({ offset, timestamp: Date.now() - behindMs, value: this.blocks[offset]! });
    }
  }

  async commit() {
    return (this.committed = await this.owner.checkpoint(this.handled));
  }

  rows(table: 'backlog' | 'dead_letters') {
    return database.query<{ event_id: number; attempts: number; last_error: string; reason?: string }>(
      `SELECT * FROM ${table} WHERE partition = $1 ORDER BY position`,
      [this.partition],
    );
  }

  /** Nothing is owed any more, and the counts in memory agree. */
  async settled() {
    await until(
      'everything to be committed, and the backlog to be empty',
      async () => (await this.commit()) === this.blocks.length && (await this.rows('backlog')).length === 0,
      60_000,
    );
    const counts = () => [...this.owner.shards.values()].map(({ backlog }) => backlog.count);
    await until('the backlog to be counted as empty', () => counts().every((count) => count === 0));
    expect(this.budget.usedBytes).toBe(0);
    expect(this.failures).toEqual([]);
  }
}
