/** Plain text for people, in a chat or an email. It has no markup: each carrier escapes it in its own way. */
import { type Digest, type EventRecord, jsonMembers } from '#event';
import { OpenedEvent, textOf } from '#templates';
import { oneLine } from './line.js';
import { zonedTime } from './zoned-time.js';

const MAX_TITLE_LENGTH = 200;
const MAX_LIST_LINE_LENGTH = 300;
/** No source that a user makes has this id. */
const OWN_SOURCE_ID = 0;
/** Room for the line that says how many were left out of a list. */
const REST_LINE_LENGTH = 32;

export interface Readable {
  /** One line of at most 200 characters. */
  readonly title: string;
  /** It may be empty. A line feed and a tab are its only control characters. */
  readonly body: string;
  readonly tone: 'plain' | 'trouble' | 'recovery';
  /** Milliseconds since 1970. */
  readonly at: number;
}

/** To at most `maxLength` UTF-16 units, with a mark at the cut, and never inside a surrogate pair. */
export function cutText(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return maxLength < 1 ? '' : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Line breaks stay, and other control characters are written out. */
export function printable(text: string): string {
  return text.split(/\r?\n/).map(oneLine).join('\n');
}

/** The body is its message, then a line for each other field of `data`. Outfall's alerts have a form of their own. */
export function readableEvent(event: EventRecord, maxBodyLength: number): Readable {
  const { title, lines, tone } = describeAlert(event) ?? describeEvent(event);
  return {
    title: titleOf(title),
    body: cutText(printable(cutText(lines.join('\n'), maxBodyLength)), maxBodyLength),
    tone,
    at: event.createdAt,
  };
}

/** One event in one line, for a list. */
function readableLine(event: EventRecord): string {
  const { title, body } = readableEvent(event, MAX_LIST_LINE_LENGTH);
  return body === '' ? title : `${title}: ${body.replaceAll('\n', ', ')}`;
}

/** Lists as many of its events, or senders, as fit, and says how many are left. `lineOf` replaces `readableLine`. */
export function readableDigest(
  { digest, events }: { readonly digest: Digest; readonly events: readonly EventRecord[] },
  drainName: string,
  maxBodyLength: number,
  lineOf: (event: EventRecord) => string = readableLine,
): Readable {
  const { count, frequency, timezone } = digest;
  const shown = (at: number): string => zonedTime(at, timezone).display;
  const head = [`${shown(digest.startsAt)} to ${shown(digest.endsAt)} (${timezone})`];
  if (digest.reachedLimit) head.push(`The digest was full at ${counted(events.length, 'event')}.`);
  const lines = digest.countOnly
    ? listWithin(maxBodyLength, head, busiestFirst(digest), ({ name, count }) => `${name}: ${count}`)
    : listWithin(maxBodyLength, head, events, (event) => `${shown(event.createdAt)} ${lineOf(event)}`);
  return {
    title: titleOf(`${drainName}: ${count === 0 ? 'no events' : counted(count, 'event')} in ${frequency}`),
    body: cutText(lines.join('\n'), maxBodyLength),
    tone: digest.inactivity ? 'trouble' : 'plain',
    at: digest.endsAt,
  };
}

interface Description {
  readonly title: string;
  readonly lines: readonly string[];
  readonly tone: Readable['tone'];
}

function describeAlert(event: EventRecord): Description | undefined {
  if (event.sourceId !== OWN_SOURCE_ID) return undefined;
  const opens = event.eventType === 'alert.opened';
  if (!opens && event.eventType !== 'alert.resolved') return undefined;
  const opened = new OpenedEvent(event);
  const [rule, summary, since, command] = ['rule', 'summary', 'since', 'command'].map((key) =>
    opened.text(key),
  );
  if (rule === undefined || summary === undefined) return undefined;
  const lines = [summary];
  if (since !== undefined) lines.push(`${opens ? 'Since' : 'It began'} ${inUtc(since)}`);
  if (command !== undefined) lines.push(`See more: ${command}`);
  return { title: `${opens ? 'Alert' : 'Resolved'}: ${rule}`, lines, tone: opens ? 'trouble' : 'recovery' };
}

function describeEvent({ eventType, entityId, sourceName, data }: EventRecord): Description {
  // The source is never cut off, or a sender could choose the whole title.
  const origin = ` from ${sourceName}`;
  const subject = entityId === null ? eventType : `${eventType} ${entityId}`;
  const title = cutText(titleOf(subject), MAX_TITLE_LENGTH - origin.length) + origin;
  const members = jsonMembers(data);
  if (members.length === 0) {
    const whole = textOf(data);
    return { title, lines: whole === '{}' ? [] : [whole], tone: 'plain' };
  }
  const lines: string[] = [];
  for (const { key, start, end } of members) {
    const value = textOf(data.subarray(start, end));
    if (key === 'message') lines.unshift(value);
    else lines.push(`${key}: ${value}`.replaceAll('\n', '\\n'));
  }
  return { title, lines, tone: 'plain' };
}

function listWithin<Item>(
  maxLength: number,
  head: readonly string[],
  items: readonly Item[],
  lineOf: (item: Item) => string,
): string[] {
  const lines = [...head];
  let room = maxLength - head.join('\n').length - REST_LINE_LENGTH;
  for (const [index, item] of items.entries()) {
    const line = listLine(lineOf(item));
    room -= line.length + 1;
    if (room < 0) return [...lines, `… and ${(items.length - index).toLocaleString('en-US')} more`];
    lines.push(line);
  }
  return lines;
}

function busiestFirst({ counts }: Digest): Digest['counts'] {
  return [...counts].sort((a, b) => b.count - a.count);
}

function titleOf(text: string): string {
  return cutText(oneLine(cutText(text, MAX_TITLE_LENGTH)), MAX_TITLE_LENGTH);
}

function listLine(text: string): string {
  return cutText(oneLine(cutText(text, MAX_LIST_LINE_LENGTH)), MAX_LIST_LINE_LENGTH);
}

function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

function inUtc(time: string): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? time : date.toISOString().replace(/T(.{8}).*/, ' $1 UTC');
}
