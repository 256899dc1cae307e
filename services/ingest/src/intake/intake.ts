import { setImmediate as nextTurn } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy, Optional } from '@nestjs/common';
import { Catalog, DEFAULT_TENANT, partitionFor, type Source } from '#catalog';
import { messageOf } from '#common';
import { IdLease } from '#database';
import {
  BadInputError,
  encodeReceipt,
  type EventDraft,
  type EventFields,
  EventRecord,
  type Receipt,
} from '#event';
import { Readiness, STOPPING } from '#runtime';
import { IngestQuotas } from '../quotas/ingest-quotas.js';
import { TRACER, type Tracer } from '#tracing';
import { FloodGate } from './flood-gate.js';
import { IngestMetrics } from './ingest-metrics.js';
import { IngestedWriter } from './ingested-writer.js';
import { Refusal } from './refusal.js';
import { UnreadBudget } from './unread-budget.js';
import { withinPrefix } from './within-prefix.js';

const ROOM_WITHIN_MS = 5000;
const LONGEST_QUOTED_NAME = 200;
/** Roughly what an event takes in Kafka beside its data and meta. */
const EVENT_OVERHEAD_BYTES = 128;

/** The one way into the chain, for every kind of source. Its methods throw a Refusal. */
@Injectable()
export class Intake implements OnModuleDestroy {
  private lastNote: { readonly receipt: Receipt; readonly note: Buffer } | undefined;

  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(IdLease) private readonly ids: IdLease,
    @Inject(IngestedWriter) private readonly writer: IngestedWriter,
    @Inject(UnreadBudget) private readonly unread: UnreadBudget,
    @Inject(FloodGate) private readonly floods: FloodGate,
    @Inject(IngestQuotas) private readonly quotas: IngestQuotas,
    @Inject(IngestMetrics) private readonly metrics: IngestMetrics,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
    @Inject(Readiness) readiness: Readiness,
    @Optional() @Inject(TRACER) private readonly tracer?: Tracer,
  ) {
    readiness.add('ingest', () => (writer.reachesKafka ? undefined : 'cannot write to Kafka'));
  }

  findSource(tenant: string, name: string): Source {
    this.checkCatalog();
    const source = this.catalog.sourceNamed(tenant, name);
    if (source) return source;
    const wanted = (tenant === DEFAULT_TENANT ? name : `${tenant}/${name}`).slice(0, LONGEST_QUOTED_NAME);
    throw new Refusal('unknown-source', `there is no source named ${JSON.stringify(wanted)}`);
  }

  /** Lets a source refuse before it has read a body. `accept` checks again. */
  checkOpen(source: Source): void {
    if (this.stopping.aborted) throw new Refusal('unavailable', 'Outfall is stopping');
    this.checkChain(source);
    this.quotas.check(source.tenant, 1);
  }

  /**
   * Resolves with the events' ids once Kafka has acknowledged them. `readDrafts` is called only when
   * there is room, since drafts can take many times the memory of their body.
   */
  async accept(source: Source, readDrafts: () => readonly EventDraft[], receipt: Receipt): Promise<number[]> {
    this.checkOpen(source);
    return this.acceptHeld(source, readDrafts, receipt);
  }

  /** As `accept`, but also while Outfall stops: for events that their sender cannot send again. */
  async acceptHeld(
    source: Source,
    readDrafts: () => readonly EventDraft[],
    receipt: Receipt,
  ): Promise<number[]> {
    const span = this.tracer?.startIngest(source, receipt);
    if (!span) return this.store(source, readDrafts, receipt);
    try {
      const ids = await this.store(source, readDrafts, receipt, span.trace);
      span.accepted(ids);
      return ids;
    } catch (error) {
      span.refused(
        error instanceof Refusal ? error.reason : error instanceof BadInputError ? error.kind : 'internal',
      );
      throw error;
    }
  }

  async onModuleDestroy(): Promise<void> {
    await this.writer.settled();
    // The answers go out before the server closes its connections.
    await nextTurn();
  }

  private async store(
    source: Source,
    readDrafts: () => readonly EventDraft[],
    receipt: Receipt,
    trace?: string,
  ): Promise<number[]> {
    const startedAt = performance.now();
    this.checkChain(source);
    let deadline: number | undefined;
    while (this.writer.full) {
      deadline ??= performance.now() + ROOM_WITHIN_MS;
      if (performance.now() > deadline) throw new Refusal('busy', 'events come faster than Kafka takes them');
      await this.writer.acknowledged();
      this.checkChain(source);
    }
    const ids = this.write(source, withinPrefix(readDrafts(), source.keyPrefix), this.noteOf(receipt), trace);
    if (ids.length > 0) await this.writer.acknowledged();
    this.metrics.accepted(receipt.via, ids.length, performance.now() - startedAt);
    return ids;
  }

  private checkChain({ tenant }: Source): void {
    this.checkCatalog();
    if (this.writer.stalled) throw new Refusal('unavailable', 'Kafka does not answer');
    if (!this.unread.hasRoomFor(tenant))
      throw new Refusal('busy', 'too many events wait to be processed (kafka.max_unread_bytes)');
    this.floods.check(tenant);
  }

  private checkCatalog(): void {
    const problem = this.catalog.problem();
    if (problem !== undefined) throw new Refusal('unavailable', `the catalog is not ready: ${problem}`);
  }

  /** Never waits, so a request's events stay together and ids rise along each partition. */
  private write(source: Source, drafts: readonly EventDraft[], note: Buffer, trace?: string): number[] {
    this.quotas.check(source.tenant, drafts.length);
    const firstId = this.takeIds(drafts.length);
    this.quotas.take(source.tenant, drafts.length);
    const createdAt = Date.now();
    const catalogOffset = this.catalog.offset;
    const bytes = drafts.reduce(
      (sum, { data, meta }) => sum + data.length + meta.length + EVENT_OVERHEAD_BYTES,
      0,
    );
    this.unread.noteAccepted(source.tenant, bytes);
    this.floods.noteAccepted(source.tenant, bytes);
    const events = drafts.map((draft, index): EventFields => {
      const id = firstId + index;
      return {
        id,
        createdAt,
        tenant: source.tenant,
        sourceId: source.id,
        sourceName: source.name,
        eventType: draft.eventType,
        eventId: draft.eventId ?? `evt_${source.uid}_${id}`,
        eventIdGenerated: draft.eventId === undefined,
        eventIdScoped: draft.eventIdScoped,
        entityId: draft.entityId,
        trace,
        meta: draft.meta,
        data: draft.data,
      };
    });
    for (const event of EventRecord.fromAll(events))
      this.writer.add(partitionFor(source, event), { event, note }, catalogOffset);
    return events.map(({ id }) => id);
  }

  private takeIds(count: number): number {
    try {
      return this.ids.take(count);
    } catch (error) {
      throw new Refusal('unavailable', messageOf(error));
    }
  }

  /** A block holds a note once for all the neighbours that share the same Buffer. */
  private noteOf(receipt: Receipt): Buffer {
    if (this.lastNote?.receipt !== receipt) this.lastNote = { receipt, note: encodeReceipt(receipt) };
    return this.lastNote.note;
  }
}
