import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Loop, packageRoot } from '#common';

const RESTART_MS = 500;
const ANSWER_MS = 10_000;

export interface CopyOptions {
  /** `up`, or the name of a service. */
  readonly service: string;
  readonly configFile: string;
  readonly logFile: string;
  readonly port: number;
  readonly grpcPort: number;
  readonly env: Readonly<Record<string, string>>;
}

/** One Outfall process, restarted when it ends, as an orchestrator would. */
export class Copy {
  /** How often it ended by itself after it had been ready. Before that it may give up on a server that is down. */
  crashes = 0;
  /** How far ahead its clock was when it last told the time. */
  clockErrorMs = 0;
  private shiftMs = 0;
  private readonly beenReady = new WeakSet<ChildProcess>();
  private child: ChildProcess;
  private readonly restarts: Loop;

  constructor(readonly options: CopyOptions) {
    this.child = this.launch();
    const restart = (): void => {
      if (this.pid() === undefined) this.child = this.launch();
    };
    this.restarts = new Loop(RESTART_MS, restart, console.error);
  }

  get url(): string {
    return `http://127.0.0.1:${this.options.port}`;
  }

  /** Its present process has not yet been seen ready. */
  get isStarting(): boolean {
    return !this.beenReady.has(this.child);
  }

  pid(): number | undefined {
    const { exitCode, signalCode, pid } = this.child;
    return exitCode === null && signalCode === null ? pid : undefined;
  }

  /** What `/readyz` has against it. */
  async problems(): Promise<string[]> {
    const { service } = this.options;
    const { child } = this;
    try {
      const response = await fetch(`${this.url}/readyz`, { signal: AbortSignal.timeout(ANSWER_MS) });
      const body = await response.text();
      if (response.ok) this.beenReady.add(child);
      return response.ok ? [] : [`${service} is not ready: ${body}`];
    } catch {
      return [`${service} does not answer`];
    }
  }

  /** It also holds after a restart. */
  shiftClock(shiftMs: number): void {
    this.shiftMs = shiftMs;
    // A process that has just been killed cannot be told, and its successor will be.
    this.child.send(shiftMs, () => undefined);
  }

  /** SIGTERM. Gives the exit code, and the process is restarted as after any other end. */
  async terminate(): Promise<number | null> {
    const { child } = this;
    if (!child.kill('SIGTERM')) return null;
    await once(child, 'exit');
    return child.exitCode;
  }

  async end(): Promise<void> {
    await this.restarts.stop();
    if (this.pid() === undefined) return;
    this.child.kill('SIGKILL');
    await once(this.child, 'exit');
  }

  private launch(): ChildProcess {
    const { service, configFile, logFile, port, grpcPort, env } = this.options;
    const command = service === 'up' ? ['up'] : ['serve', service];
    const flags = ['--config', configFile, '--port', String(port), '--grpc-port', String(grpcPort)];
    const log = openSync(logFile, 'a');
    const child = fork(join(packageRoot(), 'dist/services/cli/src/main.js'), [...command, ...flags], {
      execArgv: ['--import', new URL('shifted-clock.js', import.meta.url).href],
      env: { ...process.env, ...env },
      stdio: ['ignore', log, log, 'ipc'],
      // Ctrl-C must reach the oracle alone, which would otherwise restart what it is about to end.
      detached: true,
    });
    closeSync(log);
    child.on('error', console.error);
    child.on('exit', (_code, signal) => {
      if (signal !== 'SIGKILL' && !child.killed && this.beenReady.has(child)) this.crashes++;
    });
    child.on('message', (now: number) => (this.clockErrorMs = now - Date.now()));
    child.send(this.shiftMs, () => undefined);
    return child;
  }
}
