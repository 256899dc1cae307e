/** The types of Kafka's answers, and one name of KafkaJS's. `retriable` would count an unreachable broker too. */
const SETTLING: ReadonlySet<unknown> = new Set([
  'GROUP_LOAD_IN_PROGRESS',
  'GROUP_COORDINATOR_NOT_AVAILABLE',
  'NOT_COORDINATOR_FOR_GROUP',
  'KafkaJSGroupCoordinatorNotFound',
  'REBALANCE_IN_PROGRESS',
  'LEADER_NOT_AVAILABLE',
  'NOT_LEADER_FOR_PARTITION',
]);

/** Whether Kafka is still choosing or loading the broker for a group or a partition. */
export function isSettling(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return SETTLING.has('type' in error ? error.type : error.name) || isSettling(error.cause);
}
