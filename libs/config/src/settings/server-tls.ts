import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { messageOf } from '#common';
import { pemOrPath } from '../schema/pem-or-path.js';
import { refuse } from '../schema/values.js';
import type { ServerTls } from './checked-settings.js';

export function serverTls(folder: string): z.ZodType<ServerTls> {
  return z.object({ cert: pemOrPath(folder), key: pemOrPath(folder) }).transform((tls, context) => {
    try {
      createSecureContext(tls);
    } catch (error) {
      refuse(context, [], `has a cert and a key that cannot be used together: ${messageOf(error)}`);
    }
    return tls;
  });
}
