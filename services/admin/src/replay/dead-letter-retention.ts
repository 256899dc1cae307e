import { Inject, Injectable } from '@nestjs/common';
import { DAY_MS, type Log, Loop, unlessAborted, warnNowAndThen } from '#common';
import type { Config } from '#config';
import { Database, type Queryable } from '#database';
import { Chore, CONFIG, LOG } from '#runtime';

const SWEEP_EVERY_MS = 60_000;
const ROWS_AT_ONCE = 10_000;

/** Removes dead letters and ended replays once their retention is over. Several copies may do so at once. */
@Injectable()
export class DeadLetterRetention extends Chore {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOG) private readonly log: Log,
  ) {
    super();
  }

  protected start(): Loop {
    const retentionDays = this.config.database.deadLetterRetentionDays;
    const sweep = async (signal: AbortSignal): Promise<void> => {
      const count = await unlessAborted(removeExpired(this.database, retentionDays, Date.now()), signal);
      if (count > 0)
        this.log.warn({ count }, 'Removed dead letters that were older than dead_letter_retention_days.');
    };
    return new Loop(
      Math.min(SWEEP_EVERY_MS, (retentionDays * DAY_MS) / 4 || Infinity),
      sweep,
      warnNowAndThen(this.log, 'Cannot remove old dead letters'),
    );
  }
}

/** Gives the number of dead letters. It spares those of a drain that is being replayed to. 0 days keeps all. */
export async function removeExpired(
  database: Queryable,
  retentionDays: number,
  now: number,
): Promise<number> {
  await database.query('DELETE FROM revived_letters WHERE revived_at < $1', [new Date(now - DAY_MS)]);
  if (retentionDays === 0) return 0;
  const before = new Date(now - retentionDays * DAY_MS);
  await database.query(
    `WITH old AS (DELETE FROM replays WHERE ended_at < $1 RETURNING id)
     DELETE FROM replay_deliveries WHERE replay_id = ANY (ARRAY(TABLE old))`,
    [before],
  );
  for (let total = 0; ;) {
    const [{ count } = { count: 0 }] = await database.query<{ count: number }>(
      `WITH old AS (
         DELETE FROM dead_letters WHERE id = ANY (ARRAY(
           SELECT id FROM dead_letters
           WHERE died_at < $1 AND drain_id NOT IN (SELECT drain_id FROM replays WHERE state = 'running')
           LIMIT ${ROWS_AT_ONCE} FOR UPDATE SKIP LOCKED
         )) RETURNING 1
       ) SELECT count(*) FROM old`,
      [before],
    );
    total += count;
    if (count < ROWS_AT_ONCE) return total;
  }
}
