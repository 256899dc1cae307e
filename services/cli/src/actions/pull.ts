import type { HttpPullOptions } from '#transports';
import { print, printJson } from '../output/print.js';
import { countOf, visible } from '../output/text.js';
import { callDrain } from '../pull/call-drain.js';
import { type DrainFlags, findDrain } from '../pull/find-drain.js';
import { visibleJson } from '../pull/visible-json.js';

export interface PullOptions extends DrainFlags {
  readonly eventType?: string;
  readonly batchSize?: string;
}

export interface ConfirmOptions extends DrainFlags {
  readonly batchId: string;
}

export async function pull(options: PullOptions): Promise<void> {
  const drain = findDrain('http_pull', options, process.cwd(), process.env);
  const body = await callDrain(drain, {
    method: 'GET',
    path: (drain.options as HttpPullOptions).path.extract,
    query: { event_type: options.eventType, batch_size: options.batchSize },
    accept: 'application/json',
  });
  const answer = await body.text();
  if (options.json || !answer.startsWith('{"batch_id":null,')) print(visibleJson(answer));
}

export async function confirm(options: ConfirmOptions): Promise<void> {
  const drain = findDrain('http_pull', options, process.cwd(), process.env);
  const body = await callDrain(drain, {
    method: 'POST',
    path: (drain.options as HttpPullOptions).path.mark_processed,
    query: { batch_id: options.batchId },
    accept: 'application/json',
  });
  const answer = (await body.json()) as { marked_count: number };
  if (options.json) printJson(answer);
  else
    print(
      `Marked ${countOf(answer.marked_count, 'event')} of batch ${visible(options.batchId)} as processed.`,
    );
}
