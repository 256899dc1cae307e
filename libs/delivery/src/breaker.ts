import CircuitBreaker from 'opossum';
import type { BreakerPolicy } from '#config';
import { openTimeMs, rampedConcurrency } from './policy/recovery.js';

export type BreakerPhase = 'closed' | 'ramping' | 'half-open' | 'open';

const UNHEALTHY = new Error('unhealthy');
const ignore = (): void => undefined;

/**
 * A drain's circuit breaker. opossum is told of each attempt when it ends, rather than wrapped around
 * it: that way it counts results, not starts, and a late result cannot pass for the trial.
 */
export class Breaker {
  /** When the next trial is allowed, while it is open; milliseconds since 1970. */
  trialAt = 0;
  private circuit: CircuitBreaker<[boolean], undefined>;
  private readonly options: CircuitBreaker.Options;
  private failedTrials = 0;
  private trialRunning = false;
  private closedAt = -Infinity;

  constructor(
    private readonly policy: BreakerPolicy,
    private readonly onChange: () => void,
  ) {
    this.options = {
      timeout: false,
      errorThresholdPercentage: policy.threshold,
      volumeThreshold: policy.minAttempts,
      rollingCountTimeout: policy.windowMs,
      // Each failure would otherwise sort the latencies of the whole window.
      rollingPercentilesEnabled: false,
      enableSnapshots: false,
    };
    this.circuit = this.newCircuit();
  }

  get isOpen(): boolean {
    return this.circuit.opened;
  }

  phase(monotonicNow: number): BreakerPhase {
    if (this.circuit.opened) return 'open';
    if (this.circuit.halfOpen) return 'half-open';
    return monotonicNow - this.closedAt < this.policy.rampMs ? 'ramping' : 'closed';
  }

  /** How many more requests may start now. */
  room(concurrency: number, inFlight: number, monotonicNow: number): number {
    if (this.circuit.closed) {
      return rampedConcurrency(concurrency, this.policy.rampMs, monotonicNow - this.closedAt) - inFlight;
    }
    return this.circuit.halfOpen && !this.trialRunning && inFlight < concurrency ? 1 : 0;
  }

  /** Tells whether the request that starts now is the trial. */
  noteStart(): boolean {
    if (this.circuit.halfOpen) this.trialRunning = true;
    return this.circuit.halfOpen;
  }

  noteResult(healthy: boolean, wasTrial: boolean): void {
    // A success matters to a closed circuit only as one more call, and `fire` costs five promises.
    if (healthy && this.circuit.closed) this.circuit.emit('fire');
    else if (this.circuit.closed || wasTrial) this.circuit.fire(healthy).catch(ignore);
  }

  close(): void {
    this.circuit.shutdown();
  }

  private newCircuit(): CircuitBreaker<[boolean], undefined> {
    this.failedTrials = 0;
    // opossum keeps this object, and reads `resetTimeout` from it each time that it opens.
    this.options.resetTimeout = openTimeMs(this.policy, 0);
    const circuit = new CircuitBreaker(
      (healthy: boolean) => (healthy ? Promise.resolve(undefined) : Promise.reject(UNHEALTHY)),
      this.options,
    );
    circuit.on('open', () => {
      this.trialRunning = false;
      this.trialAt = Date.now() + openTimeMs(this.policy, this.failedTrials++);
      this.options.resetTimeout = openTimeMs(this.policy, this.failedTrials);
      this.onChange();
    });
    circuit.on('halfOpen', this.onChange);
    circuit.on('close', () => {
      // A closed circuit keeps the failures that opened it, and one more would open it again.
      circuit.shutdown();
      this.circuit = this.newCircuit();
      this.trialRunning = false;
      this.closedAt = performance.now();
      this.onChange();
    });
    return circuit;
  }
}
