import { randomBytes } from 'node:crypto';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { type Config, publicUrl } from '#config';
import { Database } from '#database';
import { CONFIG, type ConsoleLinks, type SignInLink } from '#runtime';
import { hashOfToken } from '../access/token-secret.js';
import { fromDatabase } from '../api/errors.js';

const CODE_LIFE_MS = 15 * 60_000;

/** A link's code is in its fragment, which a browser sends to no server or proxy. Only its hash is kept. */
@Injectable()
export class SignInLinks implements ConsoleLinks {
  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(Database) private readonly database: Database,
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
  ) {}

  pageUrl(): string {
    // The configured port may be 0.
    const { port } = (this.http.httpAdapter.getHttpServer() as Server).address() as AddressInfo;
    return `${publicUrl({ ...this.config.server, port })}/console`;
  }

  async makeSignInLink(): Promise<SignInLink> {
    const code = randomBytes(16).toString('hex');
    const now = new Date();
    const expiresAt = new Date(now.getTime() + CODE_LIFE_MS);
    await fromDatabase(
      this.database.query(
        `WITH swept AS (DELETE FROM sign_in_codes WHERE expires_at <= $3)
         INSERT INTO sign_in_codes VALUES ($1, $2)`,
        [hashOfToken(code), expiresAt, now],
      ),
    );
    return { url: `${this.pageUrl()}#/sign-in/${code}`, expiresAt: expiresAt.toISOString() };
  }

  /** True for a code that was still good. It is good no longer. */
  async useUp(code: string): Promise<boolean> {
    const rows = await fromDatabase(
      this.database.query(
        `WITH used AS (DELETE FROM sign_in_codes WHERE hash = $1 RETURNING expires_at)
         SELECT 1 FROM used WHERE expires_at > $2`,
        [hashOfToken(code), new Date()],
      ),
    );
    return rows.length > 0;
  }
}
