import type { Selection } from '#usql';

// A checked drain, as the services use it. Times are in milliseconds and sizes in bytes.

export type RetryPolicy = {
  /** Attempts in all, the first included; may be Infinity. */
  readonly attempts: number;
  /** How long after the first attempt to give up; may be Infinity. */
  readonly forMs: number;
} & (
  | { readonly kind: 'doubling'; readonly initialMs: number; readonly maxMs: number }
  /** The wait after the nth failure is the nth of these, or the last. */
  | { readonly kind: 'schedule'; readonly waitsMs: readonly number[] }
);

export interface TtlPolicy {
  readonly defaultMs: number;
  /** By exact type, `prefix.*` or `*`. */
  readonly byPattern: ReadonlyMap<string, number>;
}

export interface BreakerPolicy {
  /** Opens when more than this percentage of the attempts in `windowMs` failed. */
  readonly threshold: number;
  readonly minAttempts: number;
  readonly windowMs: number;
  /** The time until the first trial. It doubles with each failed trial, up to `maxResetMs`. */
  readonly resetMs: number;
  readonly maxResetMs: number;
  /** After it closes, concurrency grows from 1 to its full value over this time. */
  readonly rampMs: number;
}

export interface BatchPolicy {
  readonly size: number;
  readonly bytes: number;
  readonly lingerMs: number;
}

export interface DigestPolicy {
  readonly frequencyMs: number;
  /** In words, such as `10 minutes`. */
  readonly frequency: string;
  /** The matches that an interval needs. Unset when only inactivity is reported. */
  readonly minCount?: number;
  readonly countOnly: boolean;
  readonly inactivity: boolean;
  readonly timezone: string;
}

export type Order = 'none' | 'entity' | 'strict';

export interface DeliveryPolicy {
  readonly retry: RetryPolicy;
  /** Unset when events never expire. */
  readonly ttl?: TtlPolicy;
  /** Unset when it is switched off. */
  readonly breaker?: BreakerPolicy;
  readonly timeoutMs: number;
  readonly concurrency: number;
  /** Requests, for all shards together. */
  readonly ratePerSecond?: number;
  readonly order: Order;
  readonly shards: number;
  readonly maxBacklog: number;
  /** Unset when each event goes alone. */
  readonly batch?: BatchPolicy;
  /** With no `batch`: how much of what is ready may go as one message, which waits for nothing. */
  readonly gather?: Omit<BatchPolicy, 'lingerMs'>;
  /** The destination's faults are met with Logyard's schedule, and use up nothing of `retry`. */
  readonly reconnects?: true;
  readonly digest?: DigestPolicy;
}

/** Which delivery service runs a transport. */
export type Family = 'http' | 'socket' | 'host' | 'pull';

export interface DrainSpec {
  readonly type: string;
  readonly family: Family;
  readonly enabled: boolean;
  /** Whose events it selects from: users', or Outfall's own. */
  readonly stream: 'events' | 'telemetry';
  readonly selection: Selection;
  readonly policy: DeliveryPolicy;
  /** The output of the type's `options` schema. */
  readonly options: unknown;
}
