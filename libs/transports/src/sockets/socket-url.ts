import type { z } from 'zod';
import { hostAndPort } from '#common';
import { text } from '#config';
import { queryAdvice } from '../query-advice.js';

const MAX_URL_LENGTH = 2048;

export interface Login {
  readonly username: string;
  readonly password: string;
}

export interface Endpoint {
  /** With its colon. */
  readonly scheme: string;
  /** An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
  /** Without its first slash. */
  readonly path: string;
  /** Both parts are empty where the URL has none. */
  readonly login: Login;
}

export interface UrlRules {
  /** Each scheme, and its default port if it has one. */
  readonly ports: Readonly<Record<string, number | null>>;
  readonly takesLogin?: boolean;
  readonly path?: { readonly pattern: RegExp; readonly meaning: string };
}

export function socketUrl(rules: UrlRules): z.ZodType<string> {
  return text.superRefine((url, context) => {
    const message = faultOf(url, rules);
    // Without `continue: false`, checks across options would go on to read this URL.
    if (message) context.addIssue({ code: 'custom', message, continue: false });
  });
}

/** For a URL that `socketUrl` has passed. */
export function endpointOf(url: string, { ports }: UrlRules): Endpoint {
  const { protocol, hostname, port, pathname, username, password } = new URL(url);
  return {
    scheme: protocol,
    host: hostname.replace(/^\[(.*)\]$/, '$1'),
    port: Number(port || ports[protocol]),
    path: pathname.slice(1),
    login: { username: decodeURIComponent(username), password: decodeURIComponent(password) },
  };
}

export function targetOf(url: string, rules: UrlRules): string {
  const { scheme, host, port } = endpointOf(url, rules);
  return `${scheme}//${hostAndPort(host, port)}`;
}

function faultOf(written: string, { ports, takesLogin, path }: UrlRules): string | undefined {
  if (written.length > MAX_URL_LENGTH) return `must be at most ${MAX_URL_LENGTH} characters.`;
  const url = URL.canParse(written) ? new URL(written) : undefined;
  const forms = Object.keys(ports).map((scheme) => `${scheme}//HOST:PORT`);
  const expected = `must be ${forms.join(' or ')}`;
  if (!url || !/^([\w.-]+|\[.*\])$/.test(url.hostname)) return `${expected}, with a port from 1 to 65535.`;
  if (!Object.hasOwn(ports, url.protocol)) return `${expected}. For another kind of URL, set "type".`;
  if (Number(url.port || ports[url.protocol]) === 0) return 'must have a port from 1 to 65535.';
  if (url.search) return queryAdvice(url.searchParams);
  if (url.hash) return 'must have no "#". In a password, write it as %23.';
  if (url.pathname.length > 1 && !path?.pattern.test(url.pathname)) {
    return `must have no path${path ? ` other than ${path.meaning}` : ''}.`;
  }
  if (!takesLogin && url.username + url.password !== '') return 'must have no user or password.';
  return isDecodable(url.username) && isDecodable(url.password) ? undefined : 'must have "%" written as %25.';
}

function isDecodable(part: string): boolean {
  try {
    decodeURIComponent(part);
    return true;
  } catch {
    return false;
  }
}
