import { compileEntries } from '../chat/entries.js';
import { CHAT_BATCH_BYTES, CHAT_NOTES, chatOptions, templateOf } from '../chat/options.js';
import type { HttpAnswer } from '../http/http-client.js';
import { headerOf, numberInAnswer, readStatus, type StatusMeanings } from '../http/read-status.js';
import { parseRetryAfter } from '../http/retry-after.js';
import { showHeaders } from '../http/shown-headers.js';
import type { Outcome, Transport } from '../transport.js';
import { discordBody, discordLayout, MAX_EMBEDS } from './message.js';

/** Discord bans an address that keeps getting 401 and 403, which would stop every tenant's drains. */
const STATUSES: StatusMeanings = {
  400: 'one_refused',
  401: 'gone',
  403: 'gone',
  404: 'gone',
  413: 'too_large',
};

/** Discord answers 400 with one of these codes to every message, so no event is at fault. */
const FAULTS_OF_THE_CHANNEL: ReadonlyMap<number | undefined, string> = new Map([
  [10_003, 'the channel, or the thread that thread_id names, does not exist'],
  [50_083, 'the thread is archived'],
  [160_005, 'the thread is locked'],
  [220_001, 'a forum channel needs thread_id in the url'],
]);

/** The rate limit is the webhook's, so it holds back every message, whatever became of this one. */
function classify(answer: HttpAnswer): Outcome {
  const outcome = outcomeOf(answer);
  if (outcome.kind === 'retry' && answer.status === 429) return { ...outcome, restMs: outcome.afterMs };
  if (headerOf(answer, 'x-ratelimit-remaining') !== '0') return outcome;
  return { ...outcome, restMs: parseRetryAfter(headerOf(answer, 'x-ratelimit-reset-after'), Date.now()) };
}

function outcomeOf(answer: HttpAnswer): Outcome {
  if (answer.status === 204) return { kind: 'sent', status: answer.status };
  const outcome = readStatus(answer, STATUSES);
  if (outcome.kind === 'one_refused') {
    const fault = FAULTS_OF_THE_CHANNEL.get(numberInAnswer(answer, 'code'));
    return fault ? { ...outcome, kind: 'gone', error: `${outcome.error}: ${fault}` } : outcome;
  }
  if (outcome.kind !== 'retry' || answer.status !== 429) return outcome;
  const seconds =
    numberInAnswer(answer, 'retry_after')?.toString() ?? headerOf(answer, 'x-ratelimit-reset-after');
  return { ...outcome, afterMs: parseRetryAfter(seconds, Date.now()) ?? outcome.afterMs };
}

export const discord: Transport<typeof chatOptions> = {
  type: 'discord',
  family: 'http',
  urlSchemes: [],
  options: chatOptions,
  defaults: {
    order: 'none',
    ttlEnabled: false,
    concurrency: 1,
    ratePerSecond: 0.5,
    batch: { size: MAX_EMBEDS },
  },
  batchCaps: { size: MAX_EMBEDS, bytes: CHAT_BATCH_BYTES },
  takesDigests: true,
  docs: {
    summary: 'Posts readable messages to a Discord channel, through a webhook.',
    example: `
drains:
  bans:
    type: discord
    url: https://discord.com/api/webhooks/1234/XXXX?wait=true
    match: player.banned`,
    notes: [
      'End the `url` with `?wait=true`. Without it Discord answers before it has stored the message, and history says `sent`, not `delivered`.',
      'For a forum channel, add `&thread_id=ID` to the `url`. Without it Discord refuses every message, and the drain is suspended. So it is when Discord says that the thread is gone, archived or locked.',
      'Each event is an embed. Markdown is escaped and mentions are off, so nothing in an event pings anybody.',
      'An embed has at most 4,096 characters, and those of a batch share 6,000. `…` marks a cut.',
      ...CHAT_NOTES,
      'After 400 the batch is split, and the event at fault becomes a dead letter. 401, 403, 404 and 410 suspend the drain.',
      "When an answer says that the webhook's rate limit is used up, the next message waits for the reset, for a minute at most. After 429 it waits as long as Discord asks.",
      "It has been tested only against a mock of Discord's documented limits.",
    ],
  },

  target: ({ url }) => new URL(url).origin,
  shownHeaders: ({ url, headers }) =>
    showHeaders({ url, own: { 'content-type': 'application/json' }, configured: headers }),

  async open({ url, format, headers: extra = [] }, context) {
    const { HttpClient } = await import('../http/http-client.js');
    const embedsOf = compileEntries(discordLayout, context.drain.name, templateOf(format));
    const client = new HttpClient(url, [['content-type', 'application/json'], ...extra], classify, context);
    return {
      send: (message, cancellation) => client.post([], discordBody(embedsOf(message)), cancellation),
      close: () => client.close(),
    };
  },
};
