import { DEFAULT_TENANT, type Source } from '#catalog';
import { deferred, finishesWithin, type Log, messageOf, pause, unlessAborted } from '#common';
import type { EventDraft, Receipt } from '#event';
import type { RunningSource, SourceContext, SourceDriver } from './source-driver.js';

export type SendUntil = (
  source: Source,
  drafts: readonly EventDraft[],
  receipt: Receipt,
  signal: AbortSignal,
) => Promise<void>;

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
/** How long failures that should pass by themselves may go on before they are a problem. */
const PATIENCE_MS = 10_000;
/** How long a source that is stopping may wait for Kafka to take what it holds. */
const HAND_OVER_MS = 5000;

/** Keeps one revision of one source running. */
export class SupervisedSource {
  /** As a sentence that names the source. */
  problem: string | undefined;
  private readonly firstTry = deferred();
  private readonly ending = new AbortController();
  private readonly finished: Promise<void>;
  private readonly label: string;
  private failingSince: number | undefined;

  /** Starts once `predecessor` has resolved, since that may hold the same port or file. */
  constructor(
    readonly source: Source,
    private readonly driver: SourceDriver,
    private readonly send: SendUntil,
    private readonly log: Log,
    predecessor?: Promise<void>,
  ) {
    this.label = `source ${source.tenant === DEFAULT_TENANT ? '' : `${source.tenant}/`}${source.name}`;
    this.finished = this.keepRunning(predecessor);
  }

  /** Resolves when the first start has succeeded, or its failure was reported. */
  get tried(): Promise<void> {
    return this.firstTry.promise;
  }

  stop(): Promise<void> {
    this.ending.abort();
    return this.finished;
  }

  private async keepRunning(predecessor: Promise<void> | undefined): Promise<void> {
    await predecessor;
    let waitMs = FIRST_RETRY_MS;
    while (!this.ending.signal.aborted) {
      const startedAt = performance.now();
      await this.runOnce();
      if (performance.now() - startedAt > 2 * LONGEST_RETRY_MS) waitMs = FIRST_RETRY_MS;
      await pause(waitMs, this.ending.signal);
      waitMs = Math.min(2 * waitMs, LONGEST_RETRY_MS);
    }
    this.firstTry.resolve();
  }

  private async runOnce(): Promise<void> {
    const stopping = new AbortController();
    const givingUp = new AbortController();
    const failure = deferred<never>();
    const onEnding = (): void => stopping.abort();
    this.ending.signal.addEventListener('abort', onEnding);
    const earlierProblem = this.problem;
    const context: SourceContext = {
      source: this.source,
      log: this.log,
      stopping: stopping.signal,
      send: (drafts, receipt) => this.send(this.source, drafts, receipt, givingUp.signal),
      report: (problem) => {
        if (!stopping.signal.aborted) this.report(problem && `has a problem: ${problem}`);
      },
      fail: failure.reject,
    };

    let running: RunningSource | undefined;
    let runningSince = Infinity;
    try {
      running = await this.driver.start(context);
      runningSince = performance.now();
      if (this.problem === earlierProblem) this.report(undefined);
      this.firstTry.resolve();
      await unlessAborted(failure.promise, stopping.signal);
    } catch (error) {
      if (performance.now() - runningSince > PATIENCE_MS) this.failingSince = undefined;
      if (!stopping.signal.aborted) this.noteFailure(running ? 'has failed' : 'cannot start', error);
    }

    this.ending.signal.removeEventListener('abort', onEnding);
    stopping.abort();
    const stopped = this.stopQuietly(running);
    await finishesWithin(HAND_OVER_MS, stopped);
    givingUp.abort();
    await stopped;
  }

  private noteFailure(what: string, error: unknown): void {
    const now = performance.now();
    this.failingSince ??= now;
    if (this.driver.isPassing?.(error) && now - this.failingSince < PATIENCE_MS) {
      this.log.debug({}, `The ${this.label} will try again: ${messageOf(error)}`);
      return;
    }
    this.report(`${what}: ${messageOf(error)}`);
    this.firstTry.resolve();
  }

  private async stopQuietly(running: RunningSource | undefined): Promise<void> {
    try {
      await running?.stop();
    } catch (error) {
      this.log.warn({}, `The ${this.label} did not stop cleanly: ${messageOf(error)}`);
    }
  }

  private report(words: string | undefined): void {
    const problem = words && `${this.label} ${words}`;
    if (problem === this.problem) return;
    this.problem = problem;
    if (problem === undefined) this.log.info({}, `The ${this.label} works again.`);
    else this.log.error({}, `The ${problem}`);
  }
}
