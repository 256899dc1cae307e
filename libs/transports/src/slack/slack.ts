import { compileEntries } from '../chat/entries.js';
import { CHAT_BATCH_BYTES, CHAT_NOTES, chatOptions, templateOf } from '../chat/options.js';
import type { HttpAnswer } from '../http/http-client.js';
import { readStatus, type StatusMeanings } from '../http/read-status.js';
import { showHeaders } from '../http/shown-headers.js';
import type { Outcome, Transport } from '../transport.js';
import { slackBody, slackLayout } from './message.js';

const STATUSES: StatusMeanings = { 400: 'one_refused', 403: 'gone', 404: 'gone', 413: 'too_large' };

/** Slack's words for a webhook that takes no message at all. It promises a status for only some of them. */
const DEAD_WEBHOOK: ReadonlySet<string> = new Set([
  'action_prohibited',
  'channel_is_archived',
  'channel_not_found',
  'invalid_token',
  'no_active_hooks',
  'no_service',
  'no_service_id',
  'no_team',
  'posting_to_general_channel_denied',
  'team_disabled',
  'user_not_found',
]);

function classify(answer: HttpAnswer): Outcome {
  const outcome = readStatus(answer, STATUSES);
  const reason = outcome.answer?.trim() ?? '';
  if (!('error' in outcome) || answer.status >= 500 || !DEAD_WEBHOOK.has(reason)) return outcome;
  return {
    kind: 'gone',
    status: answer.status,
    answer: outcome.answer,
    error: `${outcome.error}: ${reason}`,
  };
}

export const slack: Transport<typeof chatOptions> = {
  type: 'slack',
  family: 'http',
  urlSchemes: [],
  options: chatOptions,
  defaults: { order: 'none', ttlEnabled: false, concurrency: 1, ratePerSecond: 1, batch: { size: 10 } },
  batchCaps: { size: 20, bytes: CHAT_BATCH_BYTES },
  takesDigests: true,
  docs: {
    summary: 'Posts readable messages to a Slack channel, through an incoming webhook.',
    example: `
drains:
  signups:
    type: slack
    url: https://hooks.slack.com/services/T000/B000/XXXX
    match: user.created
    format: '{{.data.name}} signed up'`,
    notes: [
      'Messages are plain text, so nothing in an event pings anybody or becomes markup.',
      'A message has at most 4,000 characters, which the events of a batch share. `…` marks a cut.',
      ...CHAT_NOTES,
      'After 400 the batch is split, and the event at fault becomes a dead letter. 403, 404 and 410 suspend the drain, as does a 4xx that is about the webhook, such as `invalid_token` or `no_service`. Other failures are retried.',
      "It has been tested only against a mock of Slack's documented limits.",
    ],
  },

  target: ({ url }) => new URL(url).origin,
  shownHeaders: ({ url, headers }) =>
    showHeaders({ url, own: { 'content-type': 'application/json' }, configured: headers }),

  async open({ url, format, headers: extra = [] }, context) {
    const { HttpClient } = await import('../http/http-client.js');
    const entriesOf = compileEntries(slackLayout, context.drain.name, templateOf(format));
    const headers = [['content-type', 'application/json'], ...extra] as const;
    const client = new HttpClient(url, headers, classify, context);
    return {
      send: (message, cancellation) => client.post([], slackBody(entriesOf(message)), cancellation),
      close: () => client.close(),
    };
  },
};
