import type { Metadata } from '@grpc/grpc-js';
import { Controller, Inject } from '@nestjs/common';
import { Catalog } from '#catalog';
import { DAY_MS } from '#common';
import type { Config } from '#config';
import {
  type DeadLetter,
  type DeadLetterCause,
  type DeadLetterSelection,
  type DeadLetterServiceController,
  DeadLetterServiceControllerMethods,
  type ExportDeadLettersRequest,
  type ExportDeadLettersResponse,
  type ListDeadLettersRequest,
  type ListDeadLettersResponse,
  type PurgeDeadLettersRequest,
  type PurgeDeadLettersResponse,
  type SummarizeDeadLettersRequest,
  type SummarizeDeadLettersResponse,
} from '#contracts';
import { Database } from '#database';
import { EventRecord } from '#event';
import { CONFIG } from '#runtime';
import { callerOf } from '../access/caller.js';
import { recordAudit } from '../audit/record-audit.js';
import { criteriaOf, type DeadLetterCriteria } from '../replay/dead-letter-criteria.js';
import {
  type CauseRow,
  type DeadLetterRow,
  deleteSome,
  newestRowId,
  readCauses,
  readNewest,
  readWhole,
} from '../replay/dead-letter-rows.js';
import { auditFields } from '../replay/start-replays.js';
import { withoutSecrets } from './drain-view.js';
import { fromDatabase } from './errors.js';
import { cursorOf, isRowId, pageOf, pageSizeOf, tokenOf } from './paging.js';

const PURGED_AT_ONCE = 20_000;

@Controller()
@DeadLetterServiceControllerMethods()
export class DeadLetterController implements DeadLetterServiceController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Database) private readonly database: Database,
    @Inject(CONFIG) private readonly config: Config,
  ) {}

  async listDeadLetters(
    request: ListDeadLettersRequest,
    metadata?: Metadata,
  ): Promise<ListDeadLettersResponse> {
    const size = pageSizeOf(request);
    const before = cursorOf(request, isRowId);
    const through = before === undefined ? undefined : before - 1;
    const criteria = { ...this.criteriaOf(request, metadata), through };
    const rows = await fromDatabase(readNewest(this.database, criteria, size + 1));
    const { items, nextPageToken } = pageOf(rows, size, ({ id }) => id);
    return { deadLetters: items.map((row) => this.viewOf(row)), nextPageToken };
  }

  async summarizeDeadLetters(
    request: SummarizeDeadLettersRequest,
    metadata?: Metadata,
  ): Promise<SummarizeDeadLettersResponse> {
    const rows = await fromDatabase(readCauses(this.database, this.criteriaOf(request, metadata)));
    const causes = rows.map((row) => ({
      ...this.causeOf(row),
      count: row.count,
      firstDiedAt: row.first_died_at.toISOString(),
      lastDiedAt: row.last_died_at.toISOString(),
    }));
    return { causes, total: rows[0]?.total ?? 0 };
  }

  async exportDeadLetters(
    request: ExportDeadLettersRequest,
    metadata?: Metadata,
  ): Promise<ExportDeadLettersResponse> {
    const criteria = this.criteriaOf(request, metadata);
    // Were the end not fixed, an export that is piped into `send` could chase its own dead letters.
    const [after, through] = cursorOf(request, isRowIdPair) ?? [
      0,
      await fromDatabase(newestRowId(this.database)),
    ];
    const { rows, hasMore } = await fromDatabase(
      readWhole(this.database, { ...criteria, through }, after, pageSizeOf(request)),
    );
    const deadLetters = rows.map((row) => {
      const { data, meta } = new EventRecord(row.event);
      return { deadLetter: this.viewOf(row), dataJson: data.toString(), metaJson: meta.toString() };
    });
    return { deadLetters, nextPageToken: hasMore ? tokenOf([rows.at(-1)?.id, through]) : '' };
  }

  async purgeDeadLetters(
    request: PurgeDeadLettersRequest,
    metadata?: Metadata,
  ): Promise<PurgeDeadLettersResponse> {
    const caller = callerOf(metadata);
    const criteria = this.criteriaOf(request, metadata);
    const through = cursorOf(request, isRowId) ?? (await fromDatabase(newestRowId(this.database)));
    const purged = await fromDatabase(
      this.database.transaction(async (transaction) => {
        const totals = await deleteSome(transaction, { ...criteria, through }, PURGED_AT_ONCE);
        const entries = totals.map(({ drainId, count }) => ({
          kind: 'dead_letters' as const,
          action: 'purged',
          name: this.catalog.drainRows.get(drainId)?.name ?? '',
          changes: auditFields({ count, reason: criteria.reason }),
          keyPrefix: caller.prefix,
        }));
        await recordAudit(transaction, caller, entries);
        return totals.reduce((sum, { count }) => sum + count, 0);
      }),
    );
    return { purged, nextPageToken: purged === PURGED_AT_ONCE ? tokenOf(through) : '' };
  }

  private criteriaOf(
    { selection }: { readonly selection: DeadLetterSelection | undefined },
    metadata: Metadata | undefined,
  ): DeadLetterCriteria {
    return criteriaOf(selection, callerOf(metadata), this.catalog, Date.now());
  }

  private viewOf(row: DeadLetterRow): DeadLetter {
    const { id, eventId, eventType, entityId, sourceName, createdAt } = new EventRecord(row.event);
    const retentionDays = this.config.database.deadLetterRetentionDays;
    const keptUntil = new Date(row.died_at.getTime() + retentionDays * DAY_MS);
    return {
      id,
      eventId,
      eventType,
      entityId: entityId ?? undefined,
      source: sourceName,
      createdAt: new Date(createdAt).toISOString(),
      ...this.causeOf(row),
      attempts: row.attempts,
      diedAt: row.died_at.toISOString(),
      keptUntil: retentionDays === 0 ? undefined : keptUntil.toISOString(),
    };
  }

  private causeOf(
    row: DeadLetterRow | CauseRow,
  ): Omit<DeadLetterCause, 'count' | 'firstDiedAt' | 'lastDiedAt'> {
    const drain = this.catalog.drains.get(row.drain_id);
    return {
      drain: this.catalog.drainRows.get(row.drain_id)?.name ?? '',
      drainDeleted: drain === undefined,
      reason: row.reason,
      lastError: withoutSecrets(drain, row.last_error),
      lastAnswer: withoutSecrets(drain, row.last_answer),
    };
  }
}

function isRowIdPair(key: unknown): key is [number, number] {
  return Array.isArray(key) && key.length === 2 && key.every(isRowId);
}
