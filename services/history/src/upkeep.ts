import { HOUR_MS } from '#common';
import type { Database } from '#database';
import {
  deleteOldRollups,
  dropPeriod,
  isExpired,
  type Period,
  type Retention,
  settlePeriod,
  storedPeriods,
  type Tier,
  TIERS,
} from '#history';

/** Ends what retention no longer covers, and settles the index of the periods that are over. */
export class Upkeep {
  /** By their start. */
  private settled = new Set<number>();

  constructor(
    private readonly database: Database,
    private readonly retention: Retention,
    private readonly onDropped: (tier: Tier, period: Period) => void,
  ) {}

  /** Dropping comes last, since it gives way to long readers by failing. */
  async run(now: number, signal: AbortSignal): Promise<void> {
    await deleteOldRollups(this.database, now);
    await this.settle(now, signal);
    for (const tier of TIERS) {
      for (const period of await storedPeriods(this.database, tier)) {
        if (signal.aborted || !isExpired(period, this.retention[tier], now)) break;
        await dropPeriod(this.database, tier, period);
        this.onDropped(tier, period);
      }
    }
  }

  private async settle(now: number, signal: AbortSignal): Promise<void> {
    const settled = new Set<number>();
    for (const period of await storedPeriods(this.database, 'detail')) {
      if (signal.aborted || period.end > now) break;
      if (isExpired(period, this.retention.detail, now)) continue;
      if (!this.settled.has(period.start)) await settlePeriod(this.database, period);
      // A copy whose clock is behind may still add to one that has just ended.
      if (period.end < now - HOUR_MS) settled.add(period.start);
    }
    this.settled = settled;
  }
}
