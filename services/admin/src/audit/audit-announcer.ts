import { Inject, Injectable } from '@nestjs/common';
import { type Log, Loop, unlessAborted, warnNowAndThen } from '#common';
import { Database } from '#database';
import { Chore, LOG } from '#runtime';
import { TelemetryWriter } from '#telemetry';
import type { AuditKind, FieldChange } from './record-audit.js';

const ANNOUNCE_EVERY_MS = 500;
const ROWS_A_ROUND = 1000;

export interface AuditRow {
  readonly id: number;
  readonly at: Date;
  readonly tenant: string;
  readonly actor: string;
  readonly kind: AuditKind;
  readonly action: string;
  readonly name: string;
  readonly changes: FieldChange[];
}

/** Turns each audit row into an `audit.*` event. One that a crash repeats keeps its `id`. */
@Injectable()
export class AuditAnnouncer extends Chore {
  protected override readonly stopWithinMs = 1000;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(TelemetryWriter) private readonly telemetry: TelemetryWriter,
    @Inject(LOG) private readonly log: Log,
  ) {
    super();
  }

  protected start(): Loop {
    return new Loop(
      ANNOUNCE_EVERY_MS,
      (signal) => unlessAborted(this.announce(), signal),
      warnNowAndThen(this.log, 'Cannot announce the audit trail'),
    );
  }

  private async announce(): Promise<void> {
    const waiting = await this.database.query('SELECT FROM audit_trail WHERE NOT announced LIMIT 1');
    if (waiting.length === 0) return;
    await this.database.transaction(async (transaction) => {
      const rows = await transaction.query<AuditRow>(
        `UPDATE audit_trail SET announced = true WHERE id IN (
           SELECT id FROM audit_trail WHERE NOT announced ORDER BY id LIMIT $1 FOR UPDATE SKIP LOCKED
         ) RETURNING *`,
        [ROWS_A_ROUND],
      );
      if (rows.length === 0) return;
      for (const { id, at, tenant, actor, kind, action, name, changes } of rows.sort((a, b) => a.id - b.id)) {
        const options = { key: `audit/${id}`, entity: name, at: at.getTime() };
        this.telemetry.announce(tenant, `audit.${kind}.${action}`, { actor, name, changes }, options);
      }
      await this.telemetry.flush();
    });
  }
}
