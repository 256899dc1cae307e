import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { Delivery } from './delivery.js';

export interface LiveFigures {
  readonly laneBytes: () => number;
  readonly backlog: () => number;
  readonly openBreakers: () => number;
}

export class DeliveryMetrics {
  // Plain numbers, read at a scrape: these rise with every request.
  delivered = 0;
  failedAttempts = 0;
  readonly deadLetters: Counter<'reason'>;
  readonly attemptSeconds: Histogram;
  private readonly secondsToDelivery: Histogram;

  constructor(registry: Registry, live: LiveFigures) {
    const registers = [registry];
    const counter = (name: string, help: string, read: () => number): Counter =>
      new Counter({
        name,
        help,
        registers,
        collect() {
          this.reset();
          this.inc(read());
        },
      });
    const gauge = (name: string, help: string, read: () => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        collect() {
          this.set(read());
        },
      });

    counter('outfall_delivered_total', 'Deliveries that succeeded.', () => this.delivered);
    counter(
      'outfall_failed_attempts_total',
      'Requests to destinations that failed.',
      () => this.failedAttempts,
    );
    gauge('outfall_lane_bytes', 'Bytes of the blocks that lanes hold in memory.', live.laneBytes);
    gauge(
      'outfall_backlog_deliveries',
      'Parked deliveries, on the partitions of this process.',
      live.backlog,
    );
    gauge('outfall_open_breakers', 'Drains whose breaker is open or on trial.', live.openBreakers);
    this.deadLetters = new Counter({
      name: 'outfall_dead_letters_total',
      help: 'Deliveries that ended undelivered.',
      labelNames: ['reason'],
      registers,
    });
    this.attemptSeconds = new Histogram({
      name: 'outfall_attempt_duration_seconds',
      help: 'How long requests to destinations took, failed ones too.',
      buckets: [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30],
      registers,
    });
    this.secondsToDelivery = new Histogram({
      name: 'outfall_time_to_delivery_seconds',
      help: "The time from an event's created_at to its delivery.",
      buckets: [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 3600, 86_400],
      registers,
    });
  }

  /** Notes how long the deliveries took, and gives that as the `waits` of their attempt's fact. */
  timeDeliveries(deliveries: readonly Delivery[], deliveredAt: number): number[] {
    const waits: number[] = [];
    for (const { event, replayId } of deliveries) {
      // A replay's events are old, which says nothing of how fast the drain is.
      if (replayId !== null) continue;
      // The clocks of two hosts may differ.
      const ms = Math.max(deliveredAt - event.createdAt, 0);
      this.secondsToDelivery.observe(ms / 1000);
      if (waits.at(-2) === ms) waits.push((waits.pop() ?? 0) + 1);
      else waits.push(ms, 1);
    }
    return waits;
  }
}
