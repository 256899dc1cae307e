import { visible } from '../output/text.js';

/**
 * The same JSON value on one line that cannot drive a terminal. It is not parsed, so numbers keep their text.
 * JSON has a raw tab or line break only as white space, and any other control character only in a string.
 */
export function visibleJson(json: string): string {
  return visible(json.replace(/[\t\r\n]/g, ''));
}
