import type { Source } from '#catalog';
import type { Log } from '#common';
import type { SourceSpec } from '#config';
import type { EventDraft, Receipt } from '#event';

export type SourceOfType<Type extends SourceSpec['type']> = Source & {
  readonly spec: Extract<SourceSpec, { readonly type: Type }>;
};

/** What one run of a source is given. */
export interface SourceContext<Type extends SourceSpec['type'] = SourceSpec['type']> {
  readonly source: SourceOfType<Type>;
  readonly log: Log;
  /** Fires when this run is to end, also while `start` is still at work. */
  readonly stopping: AbortSignal;
  /**
   * Resolves when Kafka has acknowledged the events, and waits for as long as it is slow or away.
   * Await one call before the next, to keep order and to bound memory. It rejects a few seconds
   * after `stopping` has fired, so that `stop` can still hand over what it holds.
   */
  readonly send: (drafts: readonly EventDraft[], receipt: Receipt) => Promise<void>;
  /** Shows a problem that the source rides out by itself in the log and the status; nothing clears it. */
  readonly report: (problem: string | undefined) => void;
  /** Ends this run. The source is stopped, and started again after a wait. */
  readonly fail: (error: unknown) => void;
}

export interface RunningSource {
  stop(): Promise<void>;
}

/** Runs the sources of one type that fetch or listen for themselves. It is a Nest provider. */
export interface SourceDriver<Type extends SourceSpec['type'] = SourceSpec['type']> {
  readonly type: Type;
  /** Whether a failure usually ends by itself within seconds. It is then reported only if it lasts. */
  readonly isPassing?: (error: unknown) => boolean;
  /** If it throws it must have released all that it took. It is then tried again. */
  start(context: SourceContext<Type>): Promise<RunningSource>;
}
