import { Inject, Injectable } from '@nestjs/common';
import { Catalog, SUSPENDED } from '#catalog';
import { type Log, Loop, warnNowAndThen } from '#common';
import type { Config } from '#config';
import { Database } from '#database';
import { Chore, CONFIG, LOG } from '#runtime';
import { TelemetryWriter } from '#telemetry';
import { announceAlerts } from './announce-alerts.js';
import { judgeAll } from './judge-all.js';

/** How soon a suspension, an unmute or a resolve by hand is announced, whatever `alerts.interval` is. */
const TICK_MS = 1000;

@Injectable()
export class AlertsService extends Chore {
  private readonly suspended = new Set<number>();
  protected override readonly stopWithinMs = 1000;
  /** On the monotonic clock. */
  private dueAt = 0;

  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOG) private readonly log: Log,
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Database) private readonly database: Database,
    @Inject(TelemetryWriter) private readonly telemetry: TelemetryWriter,
  ) {
    super();
  }

  protected start(): Loop {
    const { intervalMs } = this.config.alerts;
    this.followSuspensions(this.catalog.drains.keys());
    this.catalog.onDrainsChanged((ids) => this.followSuspensions(ids));
    // Not at once: after a restart the drains have yet to report, and would seem to have recovered.
    this.dueAt = performance.now() + intervalMs;
    const onError = warnNowAndThen(this.log, 'Cannot judge the alert rules');
    return new Loop(Math.min(intervalMs, TICK_MS), () => this.tick(), onError);
  }

  private async tick(): Promise<void> {
    const { database, catalog, config } = this;
    if (performance.now() >= this.dueAt) {
      // A tick may come a little early, which must not cost a whole one.
      const { intervalMs } = config.alerts;
      this.dueAt = performance.now() + intervalMs - Math.min(intervalMs, TICK_MS) / 2;
      if (!(await judgeAll(database, catalog, config.alerts, Date.now()))) this.dueAt = 0;
    }
    await announceAlerts(database, this.telemetry, Date.now());
  }

  private followSuspensions(ids: Iterable<number>): void {
    for (const id of ids) {
      const isSuspended = this.catalog.drains.get(id)?.pausedReason?.startsWith(SUSPENDED) ?? false;
      if (isSuspended !== this.suspended.has(id)) this.dueAt = 0;
      if (isSuspended) this.suspended.add(id);
      else this.suspended.delete(id);
    }
  }
}
