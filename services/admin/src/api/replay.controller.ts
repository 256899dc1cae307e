import { type Metadata, status } from '@grpc/grpc-js';
import { Controller, Inject } from '@nestjs/common';
import type { RpcException } from '@nestjs/microservices';
import { Catalog, type Drain } from '#catalog';
import { DAY_MS } from '#common';
import type { Config } from '#config';
import {
  type CancelReplayRequest,
  type CancelReplayResponse,
  type GetReplayRequest,
  type GetReplayResponse,
  type ListReplaysRequest,
  type ListReplaysResponse,
  type Replay,
  type ReplayDeadLettersRequest,
  type ReplayDeadLettersResponse,
  type ReplayEventsRequest,
  type ReplayEventsResponse,
  type ReplayServiceController,
  ReplayServiceControllerMethods,
} from '#contracts';
import { Database } from '#database';
import { CONFIG } from '#runtime';
import { describeProblem, parseQuery, QueryError } from '#usql';
import { type Caller, callerOf } from '../access/caller.js';
import { isWithinReach } from '../catalog/propose.js';
import { criteriaOf, timeRangeOf } from '../replay/dead-letter-criteria.js';
import { countByDrain } from '../replay/dead-letter-rows.js';
import type { HistoryPlan } from '../replay/job.js';
import { endJob, lockJob, readJobs } from '../replay/job-rows.js';
import { viewOfReplay } from '../replay/replay-view.js';
import { ReplayWorker } from '../replay/replay-worker.js';
import { estimateEvents } from '../replay/stage-history.js';
import { auditReplay, type NewReplay, startReplays } from '../replay/start-replays.js';
import { apiError, fromDatabase, invalidField, unknownName } from './errors.js';
import { cursorOf, isRowId, pageOf, pageSizeOf } from './paging.js';

@Controller()
@ReplayServiceControllerMethods()
export class ReplayController implements ReplayServiceController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Database) private readonly database: Database,
    @Inject(ReplayWorker) private readonly worker: ReplayWorker,
    @Inject(CONFIG) private readonly config: Config,
  ) {}

  async replayDeadLetters(
    { selection, dryRun }: ReplayDeadLettersRequest,
    metadata?: Metadata,
  ): Promise<ReplayDeadLettersResponse> {
    const caller = callerOf(metadata);
    const criteria = criteriaOf(selection, caller, this.catalog, Date.now());
    const replays: NewReplay[] = [];
    let unreplayable = 0;
    for (const { drainId, count, through } of await fromDatabase(countByDrain(this.database, criteria))) {
      const drain = this.catalog.drains.get(drainId);
      const plan = { ...criteria, origin: 'dead_letters', drainIds: [drainId], through } as const;
      if (drain?.spec.enabled) replays.push({ drain, plan, total: count });
      else unreplayable += count;
    }
    return { replays: replays.length > 0 ? await this.start(caller, replays, dryRun) : [], unreplayable };
  }

  async replayEvents(request: ReplayEventsRequest, metadata?: Metadata): Promise<ReplayEventsResponse> {
    const caller = callerOf(metadata);
    const drain = this.drainNamed(caller, request.drain);
    const plan = this.planOf(request, drain, Date.now());
    const total = await fromDatabase(estimateEvents(this.database, caller.tenant, plan));
    const [replay] = await this.start(caller, [{ drain, plan, total }], request.dryRun);
    return { replay };
  }

  async listReplays(request: ListReplaysRequest, metadata?: Metadata): Promise<ListReplaysResponse> {
    const size = pageSizeOf(request);
    const through = (cursorOf(request, isRowId) ?? Number.MAX_SAFE_INTEGER) - 1;
    const jobs = await fromDatabase(
      readJobs(this.database, callerOf(metadata), { through, limit: size + 1 }),
    );
    const { items, nextPageToken } = pageOf(jobs, size, ({ id }) => id);
    return { replays: items.map((job) => viewOfReplay(job, this.catalog)), nextPageToken };
  }

  async getReplay({ id }: GetReplayRequest, metadata?: Metadata): Promise<GetReplayResponse> {
    const [job] = await fromDatabase(
      readJobs(this.database, callerOf(metadata), { from: id, through: id, limit: 1 }),
    );
    if (!job) throw apiError(status.NOT_FOUND, `id: there is no replay ${id}.`);
    return { replay: viewOfReplay(job, this.catalog) };
  }

  async cancelReplay({ id }: CancelReplayRequest, metadata?: Metadata): Promise<CancelReplayResponse> {
    const caller = callerOf(metadata);
    await fromDatabase(
      this.database.transaction(async (transaction) => {
        const job = await lockJob(transaction, caller, id);
        if (job?.state !== 'running') return;
        await endJob(transaction, { ...job, problem: null }, 'cancelled', Date.now());
        const drain = this.catalog.drainRows.get(job.drain_id)?.name ?? '';
        if (!job.dry_run) await auditReplay(transaction, caller, job, 'cancelled', drain);
      }),
    );
    return this.getReplay({ id }, metadata);
  }

  private async start(caller: Caller, replays: readonly NewReplay[], dryRun: boolean): Promise<Replay[]> {
    const options = { dryRun, now: Date.now() };
    const jobs = await fromDatabase(
      this.database.transaction((transaction) => startReplays(transaction, caller, replays, options)),
    );
    this.worker.wake();
    return jobs.map((job) => viewOfReplay(job, this.catalog));
  }

  private drainNamed(caller: Caller, name: string): Drain {
    const drains = [...this.catalog.drains.values()].filter((drain) => isWithinReach(caller, drain));
    const drain = drains.find((one) => one.name === name);
    if (!drain)
      throw unknownName(
        'drain',
        'drain',
        name,
        drains.map((one) => one.name),
      );
    if (!drain.spec.enabled) throw unfit(drain, 'is disabled. Enable it first.');
    if (drain.spec.stream === 'telemetry')
      throw unfit(drain, 'takes telemetry, which history cannot replay.');
    return drain;
  }

  private planOf(request: ReplayEventsRequest, { spec }: Drain, now: number): HistoryPlan {
    const { since, until = now } = timeRangeOf(request, now);
    if (since === undefined) throw invalidField('since', 'is needed, such as 2026-05-01T09:30:00Z or 15m.');
    if (since >= now) throw invalidField('since', 'lies in the future.');
    try {
      parseQuery(request.filter, 'usql');
    } catch (error) {
      throw error instanceof QueryError ? invalidField('filter', describeProblem(error.problem)) : error;
    }
    const { retentionDays } = this.config.database;
    const retainedSince = retentionDays === 0 ? 0 : now - Math.round(retentionDays * DAY_MS);
    return {
      origin: 'history',
      since,
      // Later events reach the drain by themselves.
      until: Math.min(until, now),
      selection: spec.selection,
      filter: request.filter || undefined,
      retainedSince: since < retainedSince ? retainedSince : undefined,
    };
  }
}

function unfit({ name }: Drain, problem: string): RpcException {
  return apiError(status.FAILED_PRECONDITION, `The drain ${JSON.stringify(name)} ${problem}`);
}
