type Task = (signal: AbortSignal) => Promise<void> | void;

const BEAT_MS = 50;

/** Waking costs an idle process more than its tasks do, so loops whose interval allows it wake on a common beat. */
export function waitForRun(intervalMs: number, now: number): number {
  if (intervalMs === 0 || intervalMs % BEAT_MS !== 0) return intervalMs;
  return Math.ceil(Math.round((now + intervalMs) / BEAT_MS) * BEAT_MS - now);
}

/** Runs a task again and again, never twice at once, with a stop that awaits it. */
export class Loop {
  private readonly stopping = new AbortController();
  private readonly finished: Promise<void>;
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  /** The first run comes after one interval. */
  constructor(intervalMs: number, task: Task, onError: (error: unknown) => void) {
    this.finished = this.run(intervalMs, task, onError);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    clearTimeout(this.timer);
    this.wake?.();
    await this.finished;
  }

  private async run(intervalMs: number, task: Task, onError: (error: unknown) => void): Promise<void> {
    const { signal } = this.stopping;
    const isStopped = (): boolean => signal.aborted;
    while (!isStopped()) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.timer = setTimeout(resolve, waitForRun(intervalMs, performance.now()));
      });
      try {
        if (!isStopped()) await task(signal);
      } catch (error) {
        if (!isStopped()) onError(error);
      }
    }
  }
}
