import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { messageOf, pause, UserError } from '#common';
import type { SseOptions } from '#transports';
import { visible } from '../output/text.js';
import { callDrain, DrainRefusal } from '../pull/call-drain.js';
import { type DrainFlags, findDrain, type FoundDrain } from '../pull/find-drain.js';
import { visibleJson } from '../pull/visible-json.js';

const RECONNECT_MS = 1000;

export interface SubscribeOptions extends DrainFlags {
  readonly sink?: string;
  readonly eventType?: string;
  readonly lastEventId?: string;
}

/** Runs until it is interrupted, its output is closed, or the drain refuses it. */
export async function subscribe(options: SubscribeOptions): Promise<void> {
  const { sink, name = sink, eventType } = options;
  if (sink !== undefined && name !== sink) throw new UserError('--sink and --name are one option. Give one.');
  let { lastEventId } = options;
  if (!/^\d+$/.test(lastEventId ?? '0')) throw new UserError("--last-event-id must be an event's id, or 0.");
  const drain = findDrain('sse', { ...options, name }, process.cwd(), process.env);

  let state: 'new' | 'connected' | 'lost' = 'new';
  while (true) {
    let cause = 'the server ended it';
    try {
      for await (const frames of readFrames(drain, eventType, lastEventId)) {
        const lines: string[] = [];
        for (const { event, id, data } of frames) {
          lastEventId = id ?? lastEventId;
          if (event === 'message') lines.push(`${visibleJson(data)}\n`);
          else if (event === 'gap') note('Some events may be missing: the drain no longer has them.');
          else if (event === 'info') note(`The drain says: ${data}.`);
        }
        state = 'connected';
        if (!(await write(lines.join('')))) return;
      }
    } catch (error) {
      if (state === 'new' || error instanceof DrainRefusal) throw error;
      cause = messageOf(error);
    }
    if (state !== 'lost') note(`Lost the stream (${cause}). Reconnecting.`);
    state = 'lost';
    await pause(RECONNECT_MS);
  }
}

/** The frames that each chunk completes. Nothing more is read until they are printed. */
async function* readFrames(
  drain: FoundDrain,
  eventType: string | undefined,
  lastEventId: string | undefined,
): AsyncGenerator<EventSourceMessage[]> {
  const body = await callDrain(drain, {
    method: 'GET',
    path: (drain.options as SseOptions).path,
    query: { event_type: eventType },
    headers: { 'last-event-id': lastEventId },
    accept: 'text/event-stream',
  });
  const frames: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (frame) => frames.push(frame) });
  const decoder = new TextDecoder();
  for await (const chunk of body as AsyncIterable<Buffer>) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    yield frames.splice(0);
  }
}

/** False once the reader has gone. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

function note(message: string): void {
  process.stderr.write(`${visible(message)}\n`);
}
