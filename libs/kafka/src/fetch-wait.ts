const BUSY_WAIT_MS = 200;
/** KafkaJS sends heartbeats only between fetches. */
const IDLE_WAIT_MS = 1000;
const IDLE_AFTER_MS = 30_000;

/**
 * How long Kafka may hold a fetch that finds too little. Resuming a partition, stopping, and an unhurried stage's
 * lone record must sit it out. So it is short, until empty fetches are all that the stage costs.
 */
export function fetchWaitAfter(quietMs: number): number {
  return quietMs < IDLE_AFTER_MS ? BUSY_WAIT_MS : IDLE_WAIT_MS;
}
