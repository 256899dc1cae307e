import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { unicodeEscape } from '#common';

/** Starts the receiver of the starter's drain, which lives as long as the process, and gives its URL. */
export async function startTerminalReceiver(json: boolean): Promise<string> {
  // Unguessable, so that no web page or other user can write to this terminal.
  const path = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    if (request.url !== path) {
      response.writeHead(404).end();
      return;
    }
    text(request).then(
      (body) => {
        const envelope = asOneVisibleLine(body);
        const line = json ? `{"event":"arrived","envelope":${envelope}}` : `Arrived: ${envelope}`;
        process.stdout.write(`${line}\n`, () => response.end());
      },
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
}

export function starterAdvice(httpUrl: string): string {
  return [
    'There is no outfall.yaml, so this is the starter: what you send to the source "app" is printed here.',
    'Try this in another terminal:',
    '',
    `  curl ${httpUrl}/v1/ingest/app -d '{"type":"hello","data":{"to":"world"}}'`,
    '',
  ].join('\n');
}

/** The result is the same JSON: raw tabs and line breaks stand only between tokens, the rest only in strings. */
function asOneVisibleLine(json: string): string {
  return json.replace(/[\t\r\n]\s*/g, ' ').replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, unicodeEscape);
}
