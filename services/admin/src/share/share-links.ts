import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { type Config, publicUrl } from '#config';
import { Database } from '#database';
import { CONFIG } from '#runtime';
import { fromDatabase } from '../api/errors.js';
import { type Grant, readGrant, signGrant } from './share-token.js';

export const SHARED_PATH = 'v1/shared';

/** Makes and reads the links to an event's status. Nothing is stored for a link. */
@Injectable()
export class ShareLinks {
  private loadedKey: string | undefined;

  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(Database) private readonly database: Database,
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
  ) {}

  async urlFor(grant: Grant): Promise<string> {
    // The configured port may be 0.
    const { port } = (this.http.httpAdapter.getHttpServer() as Server).address() as AddressInfo;
    return `${publicUrl({ ...this.config.server, port })}/${SHARED_PATH}/${signGrant(grant, await this.key())}`;
  }

  async read(token: string): Promise<ReturnType<typeof readGrant>> {
    const grant = readGrant(token, await this.key(), Date.now());
    if (typeof grant === 'string') return grant;
    // A tenant's links end with it, as its tokens do.
    const live = await fromDatabase(
      this.database.query('SELECT 1 FROM tenants WHERE name = $1 AND NOT deleted', [grant.tenant]),
    );
    return live.length > 0 ? grant : 'expired';
  }

  private async key(): Promise<string> {
    this.loadedKey ??= (
      await fromDatabase(this.database.query<{ key: string }>('SELECT key FROM share_key'))
    )[0]?.key;
    if (this.loadedKey === undefined) throw new Error('The table share_key is empty.');
    return this.loadedKey;
  }
}
