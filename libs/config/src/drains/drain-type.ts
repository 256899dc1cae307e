import type { z } from 'zod';
import type { BatchPolicy, Family, Order } from './drain-spec.js';

/** What a drain's policy is where its options do not say. */
export interface PolicyDefaults {
  readonly order: Order;
  readonly ttlEnabled: boolean;
  readonly timeoutMs?: number;
  readonly concurrency?: number;
  readonly ratePerSecond?: number;
  /** Set: it batches unless the drain says `batch: false`. */
  readonly batch?: Partial<BatchPolicy>;
}

/** What config must know of a transport. */
export interface DrainType<Options = unknown> {
  readonly type: string;
  /** Other names that `type`, or the drain's name, may give. */
  readonly aliases?: readonly string[];
  readonly family: Family;
  /** A `url` with one of these schemes, such as `https:` or `syslog+tcp:`, implies this type. */
  readonly urlSchemes: readonly string[];
  /** The options that are its own, beside those that every drain has. */
  readonly options: z.ZodObject;
  readonly defaults: PolicyDefaults;
  /** The defaults that follow from its options, such as a format's timeout. They outrank `defaults`. */
  defaultsFor?(options: Options): Partial<PolicyDefaults>;
  /** The most that the destination takes at once. A larger `batch` is refused; a size of 1 refuses any. */
  readonly batchCaps?: { readonly size: number; readonly bytes: number };
  /**
   * It writes one record an event to a stream. Without `batch` it is handed all that is ready at once,
   * and without `retry` it reconnects on Logyard's schedule.
   */
  readonly writesLines?: boolean;
  /** It can send `Message.digest`. Otherwise `frequency` is refused. */
  readonly takesDigests?: boolean;
  /** Set: every other option of the delivery policy would have no effect, and is refused. */
  readonly onlyPolicyOptions?: readonly string[];
  /** Why a drain of this type cannot have this name, if it cannot. */
  nameProblem?(name: string): string | undefined;
  /** Only the operator may make such a drain, since it touches our own machine or cluster. */
  isOperatorOnly?(options: Options): boolean;
}
