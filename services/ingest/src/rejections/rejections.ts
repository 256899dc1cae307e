import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { DAY_MS, finishesWithin, type Log, Loop, persist, warnNowAndThen } from '#common';
import type { Config } from '#config';
import { Database } from '#database';
import { CONFIG, LOG } from '#runtime';
import { TelemetryWriter } from '#telemetry';
import { IngestMetrics } from '../intake/ingest-metrics.js';
import { RejectionBuffer } from './rejection-buffer.js';
import type { Rejection } from './rejection.js';
import { deleteRejectionsBefore, storeRejections } from './store-rejections.js';

const WRITE_EVERY_MS = 500;
const EXPIRE_EVERY_MS = 60_000;

/** Where every kind of source reports input that did not become events. */
@Injectable()
export class Rejections implements OnApplicationShutdown {
  private readonly buffer = new RejectionBuffer();
  private readonly closing = new AbortController();
  private readonly loops: Loop[];
  private readonly warn: (error: unknown) => void;
  private written: Promise<void> = Promise.resolve();
  private hasUnflushed = false;
  private writeQueued = false;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(TelemetryWriter) private readonly telemetry: TelemetryWriter,
    @Inject(IngestMetrics) private readonly metrics: IngestMetrics,
    @Inject(CONFIG) config: Config,
    @Inject(LOG) log: Log,
  ) {
    this.warn = warnNowAndThen(log, 'Cannot store rejected input, and keeps trying');
    this.loops = [new Loop(WRITE_EVERY_MS, () => this.flush(), this.warn)];
    const keptMs = config.database.retentionDays * DAY_MS;
    const expire = (): Promise<void> => deleteRejectionsBefore(database, new Date(Date.now() - keptMs));
    const warnOfExpiry = warnNowAndThen(log, 'Cannot delete old rejections');
    if (keptMs > 0) this.loops.push(new Loop(EXPIRE_EVERY_MS, expire, warnOfExpiry));
  }

  /** Never waits or throws. It is stored within a moment. */
  record(rejection: Rejection): void {
    this.metrics.refused(rejection.via, rejection.reason);
    this.buffer.add(rejection, Date.now());
    this.hasUnflushed = true;
  }

  /** Resolves when all that was recorded so far is durable. A source awaits it before it stores a position. */
  flush(): Promise<void> {
    if (this.hasUnflushed && !this.writeQueued) {
      this.writeQueued = true;
      this.written = this.written.then(() => this.writeGathered());
    }
    return this.written;
  }

  async onApplicationShutdown(): Promise<void> {
    await finishesWithin(1000, Promise.all([this.flush(), ...this.loops.map((loop) => loop.stop())]));
    this.closing.abort();
  }

  private async writeGathered(): Promise<void> {
    this.hasUnflushed = this.writeQueued = false;
    const retrying = { signal: this.closing.signal, onError: this.warn };
    for (const kind of this.buffer.take()) {
      const { tenant, source, reason, count, lastAt } = kind;
      this.telemetry.record(tenant, { kind: 'rejected', at: lastAt, ids: [], source, reason, count });
      await persist(() => storeRejections(this.database, kind), retrying);
    }
    await this.telemetry.flush();
  }
}
