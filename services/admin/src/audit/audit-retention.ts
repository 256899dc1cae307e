import { Inject, Injectable } from '@nestjs/common';
import { DAY_MS, type Log, Loop, unlessAborted, warnNowAndThen } from '#common';
import type { Config } from '#config';
import { Database, type Queryable } from '#database';
import { Chore, CONFIG, LOG } from '#runtime';

const SWEEP_EVERY_MS = 600_000;
const ROWS_AT_ONCE = 10_000;

/** Removes audit rows and ended tokens once their retention is over. Several copies may do so at once. */
@Injectable()
export class AuditRetention extends Chore {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOG) private readonly log: Log,
  ) {
    super();
  }

  protected start(): Loop | undefined {
    const retentionMs = this.config.database.auditRetentionDays * DAY_MS;
    if (retentionMs === 0) return undefined;
    return new Loop(
      Math.min(SWEEP_EVERY_MS, retentionMs / 4),
      (signal) => unlessAborted(forgetBefore(this.database, new Date(Date.now() - retentionMs)), signal),
      warnNowAndThen(this.log, 'Cannot remove old rows of the audit trail'),
    );
  }
}

/** A row whose `audit.*` event is still owed stays. */
export async function forgetBefore(database: Queryable, before: Date): Promise<void> {
  // No token outlasts its maker, so none is left without one.
  await database.query('DELETE FROM tokens WHERE least(expires_at, revoked_at) < $1', [before]);
  for (let count = ROWS_AT_ONCE; count === ROWS_AT_ONCE;) {
    const removed = await database.query(
      `DELETE FROM audit_trail WHERE id = ANY (ARRAY(
         SELECT id FROM audit_trail WHERE at < $1 AND announced LIMIT ${ROWS_AT_ONCE} FOR UPDATE SKIP LOCKED
       )) RETURNING id`,
      [before],
    );
    count = removed.length;
  }
}
