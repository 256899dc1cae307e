import { unicodeEscape } from '#common';

// Lines end in CRLF and a message's `id` comes first, as Inboxclaw writes them.

/**
 * JSON has CR and LF only as white space. It has the other three only inside strings, and Python's clients
 * end a line at them.
 */
const LINE_BREAKS = /[\r\n\u0085\u2028\u2029]/g;

export const HEARTBEAT = Buffer.from('event: heartbeat\r\ndata: ping\r\n\r\n');
export const KEEP_ALIVE = Buffer.from(': ping\r\n\r\n');
export const TOO_MANY_CLIENTS = Buffer.from('retry: 10000\r\nevent: info\r\ndata: too many clients\r\n\r\n');

/** With `resumeId`, a client that is cut off before its first message misses nothing. */
export function connectedFrame(resumeId: number | undefined): Buffer {
  const id = resumeId === undefined ? '' : `id: ${resumeId}\r\n`;
  return Buffer.from(`event: info\r\ndata: connected\r\n${id}\r\n`);
}

export function messageFrame(id: number, json: Buffer): Buffer {
  return Buffer.from(`id: ${id}\r\nevent: message\r\ndata: ${oneLine(json.toString())}\r\n\r\n`);
}

/** Events after `lastEventId` may be missing from the stream. */
export function gapFrame(lastEventId: string | undefined): Buffer {
  return Buffer.from(
    `event: gap\r\ndata: ${oneLine(JSON.stringify({ last_event_id: lastEventId ?? null }))}\r\n\r\n`,
  );
}

function oneLine(json: string): string {
  return json.replace(LINE_BREAKS, (character) => (character < ' ' ? '' : unicodeEscape(character)));
}
