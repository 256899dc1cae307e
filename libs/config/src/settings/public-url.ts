import { hostAndPort } from '#common';
import type { ServerSettings } from './checked-settings.js';

/** Where links start: `server.public_url`, else the address that the server binds. */
export function publicUrl({ publicUrl, host, port, tls }: ServerSettings): string {
  const name = host === '0.0.0.0' || host === '::' ? 'localhost' : host;
  return publicUrl ?? `${tls ? 'https' : 'http'}://${hostAndPort(name, port)}`;
}
