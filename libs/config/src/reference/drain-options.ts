import { digestOptions } from '../drains/digest.js';
import type { DrainType } from '../drains/drain-type.js';
import { optionsOf } from '../drains/parse-drain.js';
import { deliveryPolicy, policyOptions } from '../drains/policy.js';
import { formatDuration } from '../schema/format-duration.js';
import { describeOptions, type OptionDescription, type OptionNotes } from './describe-options.js';

const COMMON: OptionNotes = {
  enabled: 'Off: nothing is routed to it.',
  stream: "`telemetry` selects Outfall's own events in place of users'.",
  match: 'Event types to take: `*`, `prefix.*` or an exact type.',
  event_types: 'Exact event types to take. Empty means all.',
  prefix: 'Takes the events whose type starts with one of these.',
  sources: 'Takes only the events of these sources.',
  filter: 'A USQL query that each event must match.',
  search: "A query in Papertrail's dialect that each event must match.",
  default_ttl: { description: 'How long an event may wait before it expires.', defaultText: '1h' },
  event_ttl: 'Lifetimes by event type: an exact type, `prefix.*` or `*`.',
  retry: 'How to retry. Waits double, unless a `schedule` gives them.',
  'retry.attempts': 'The most attempts, the first included.',
  'retry.initial': { description: 'The first wait.', defaultText: '1s' },
  'retry.max': { description: 'The longest wait.', defaultText: '5m' },
  'retry.for': { description: 'When to give up, from the first attempt.', defaultText: 'the TTL, else 24h' },
  'retry.schedule': 'Each wait in turn.',
  retries: 'This many more tries, at once. In place of `retry`.',
  max_retries: 'Attempts in all, `retry_interval` apart. In place of `retry`.',
  retry_interval: { description: 'The wait between the attempts of `max_retries`.', defaultText: '10s' },
  frequency: 'Sends one digest each interval, such as `10 minutes`, in place of single events.',
  min_count: { description: 'The matches that an interval needs for a digest.', defaultText: '1' },
  count_only: { description: 'A digest holds the count and no events.', defaultText: 'false' },
  inactivity: { description: 'Reports an interval with no match.', defaultText: 'false' },
  timezone: { description: "The IANA zone of a digest's intervals and times.", defaultText: 'UTC' },
  breaker: 'Stops sending while the destination fails. `false` switches it off.',
  'breaker.enabled': 'Off: every delivery is tried, whatever became of the others.',
  'breaker.threshold': 'Opens when more than this percentage of the attempts in `window` failed.',
  'breaker.min_attempts': 'The attempts in `window` that it needs before it can open.',
  'breaker.window': { description: 'How far back it counts.', defaultText: '30s, or three timeouts' },
  'breaker.reset': { description: 'The wait before the first trial.', defaultText: '1s' },
  'breaker.max_reset': { description: 'The longest wait between trials.', defaultText: '15s' },
  'breaker.ramp': 'After it closes, concurrency grows back over this time.',
  rate_limit: 'The most requests in a period, such as `50/s`.',
  shards: 'Spreads the drain over this many partitions, by entity.',
  max_backlog: 'Past this many parked deliveries, the oldest become dead letters.',
  batch: 'Sends several events in one request. `true` takes the defaults.',
  'batch.size': 'The most events in a batch.',
  'batch.bytes': 'The most bytes in a batch.',
  'batch.linger': 'How long a batch waits for more events.',
  payload: { kind: 'json' },
};

/** The options whose defaults depend on the type. */
function notesFor(type: DrainType): OptionNotes {
  const usual = deliveryPolicy(policyOptions.parse({}), type, undefined);
  return {
    ...COMMON,
    ttl_enabled: { description: 'Whether events expire.', defaultText: String(usual.ttl !== undefined) },
    timeout: { description: 'How long one attempt may take.', defaultText: formatDuration(usual.timeoutMs) },
    concurrency: { description: 'The most attempts in flight.', defaultText: String(usual.concurrency) },
    order: { description: 'Which events must arrive in order.', defaultText: usual.order },
  };
}

const described = new WeakMap<DrainType, readonly OptionDescription[]>();

/** All that a drain of this type takes, apart from `type`. Its own options come first. */
export function describeDrainOptions(type: DrainType): readonly OptionDescription[] {
  const options = described.get(type) ?? describe(type);
  described.set(type, options);
  return options;
}

function describe(type: DrainType): OptionDescription[] {
  const refused = new Set([
    'type',
    ...(type.takesDigests ? [] : Object.keys(digestOptions.shape)),
    ...(type.batchCaps?.size === 1 ? ['batch'] : []),
    ...Object.keys(policyOptions.shape).filter((key) => type.onlyPolicyOptions?.includes(key) === false),
  ]);
  const topKey = ({ name }: OptionDescription): string => name.split('.')[0] ?? '';
  const isOwn = (option: OptionDescription): number => Number(topKey(option) in type.options.shape);
  return describeOptions(optionsOf(type), notesFor(type))
    .filter((option) => !refused.has(topKey(option)))
    .sort((a, b) => isOwn(b) - isOwn(a));
}
