import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createRequire } from 'node:module';
import { afterAll, beforeAll } from 'vitest';
import { demand, type VendorRules } from './vendor-mock.js';

const require = createRequire(import.meta.url);
const AUTHORIZATION =
  /^AWS4-HMAC-SHA256 Credential=([^/]+)\/\d{8}\/([^/]+)\/s3\/aws4_request, SignedHeaders=(\S+), /;

export interface S3Object {
  readonly path: string;
  readonly text: string;
}

/** The mock's secret for an access key. */
export const s3Keys = (id = 'AKID') => ({ access_key_id: id, secret_access_key: `${id}/secret+key` });

/** The signature is checked with aws4, which shares no code with the signer that Outfall uses. */
export const s3Rules: VendorRules<S3Object> = ({ method, path, headers, body }, keep) => {
  const [, id, region, names = ''] = AUTHORIZATION.exec(headers.authorization ?? '') ?? [];
  demand(method === 'PUT' && id, 403, '<Code>AccessDenied</Code>');
  const signed = names.split(';');
  const mustBeSigned = Object.keys(headers).filter((name) => /^(host$|x-amz-)/.test(name));
  demand(
    mustBeSigned.every((name) => signed.includes(name)),
    403,
    '<Code>AccessDenied</Code>',
  );
  const expected = new (require('aws4').RequestSigner)(
    {
      service: 's3',
      region,
      method,
      path,
      doNotModifyHeaders: true,
      headers: Object.fromEntries(signed.map((name) => [name, headers[name]])),
    },
    { accessKeyId: id, secretAccessKey: s3Keys(id).secret_access_key },
  );
  expected.datetime = headers['x-amz-date'];
  demand(expected.authHeader() === headers.authorization, 403, '<Code>SignatureDoesNotMatch</Code>');
  demand(
    headers['x-amz-content-sha256'] === createHash('sha256').update(body).digest('hex'),
    400,
    '<Code>XAmzContentSHA256Mismatch</Code>',
  );
  demand(
    headers['content-md5'] === createHash('md5').update(body).digest('base64'),
    400,
    '<Code>BadDigest</Code>',
  );
  demand(headers['content-length'], 411, '<Code>MissingContentLength</Code>');
  keep({ path, text: String(path.endsWith('.gz') ? gunzipSync(body) : body) });
  return { status: 200 };
};

/** The s3rver emulator, with one bucket, `events`. */
export function s3EmulatorForSuite() {
  let server, directory;
  const emulator = {
    url: '',
    keys: { access_key_id: 'S3RVER', secret_access_key: 'S3RVER' },
    async objects(prefix: string): Promise<S3Object[]> {
      const listing = await (await fetch(`${emulator.url}/events?prefix=${prefix}`)).text();
      const paths = [...listing.matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key = '']) => key);
      return Promise.all(
        paths.map(async (path) => {
          const object = await (await fetch(`${emulator.url}/events/${path}`)).arrayBuffer();
          return { path, text: String(gunzipSync(object)) };
        }),
      );
    },
  };
  beforeAll(async () => {
    directory = mkdtempSync(join(tmpdir(), 'outfall-test-'));
    const options = {
      address: '127.0.0.1',
      port: 0,
      silent: true,
      directory,
      configureBuckets: [{ name: 'events' }],
    };
    server = new (require('s3rver'))(options);
    emulator.url = `http://127.0.0.1:${(await server.run()).port}`;
    // It would otherwise close an idle connection just as a stalled test process uses it again.
    server.httpServer.keepAliveTimeout = 0;
  });
  afterAll(async () => {
    server.httpServer.closeAllConnections();
    await server.close();
    rmSync(directory, { recursive: true, force: true });
  });
  return emulator;
}
