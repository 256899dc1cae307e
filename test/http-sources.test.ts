import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { sign as signAsGitHub } from '@octokit/webhooks-methods';
import { findProgram, needs, outfallForSuite, receiverForSuite, until } from '#testing';
import { CloudEvent, HTTP } from 'cloudevents';
import { chromium } from 'playwright-core';
import { Webhook } from 'standardwebhooks';
import Stripe from 'stripe';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const SECRET = `whsec_${Buffer.from('a key of twenty-four byte').toString('base64')}`;
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const servePage = (_request, response) => response.setHeader('content-type', 'text/html').end('<p>Page');

const receiver = receiverForSuite();
const [site, otherSite] = [receiverForSuite(servePage), receiverForSuite(servePage)];
const outfall = outfallForSuite(() => {
  const signed = ['github', 'stripe', 'slack', 'shopify', 'standard'].map((verify) => [
    verify,
    { type: 'http', verify, secret: ['whsec_b2xk', SECRET] },
  ]);
  const page = { type: 'http', cors: site.url, token: ['old', 'new+1'], envelope: false, dedupe_by: 'body' };
  return {
    config: {
      sources: { app: { type: 'http' }, page, ...Object.fromEntries(signed) },
      drains: { all: { type: 'webhook', url: receiver.url, order: 'strict' } },
    },
  };
});
const { post } = outfall;

/** What reached the drain since the last call. With one partition and strict order, a marker shows the end. */
async function envelopes() {
  const [marker] = (await post('app', { type: 'marker' })).json.ids;
  await until('the marker', () => receiver.requests.at(-1)?.json().id === marker);
  return receiver.requests
    .splice(0)
    .slice(0, -1)
    .map((request) => request.json());
}

test.each([
  ['POST', 'app', 202],
  ['POST', 'default/app/', 202],
  ['POST', 'nowhere', 404],
  ['PUT', 'app', 405],
])('%s to %s gets %i, whether its URL is plain or needs routing', async (method, path, status) => {
  const answerAt = async (rest) => {
    const answer = await fetch(`${outfall.url}/v1/ingest/${rest}`, { method, body: '{"n":1}' });
    return [answer.status, [...answer.headers.keys()], (await answer.text()).replace(/\d+/g, 'N')];
  };
  const plain = await answerAt(path);
  expect(plain[0]).toBe(status);
  expect([await answerAt(`${path}?x`), await answerAt(path.replace('e', '%65'))]).toEqual([plain, plain]);
  expect(await envelopes()).toHaveLength(status === 202 ? 3 : 0);
});

const hmac = (text, encoding) => createHmac('sha256', SECRET).update(text).digest(encoding);

// Slack's and Shopify's packages only verify, so those two are signed here.
const HEADERS = {
  github: async (body, id) => ({
    'x-hub-signature-256': await signAsGitHub(SECRET, body),
    'x-github-event': 'issues',
    'x-github-delivery': id,
  }),
  stripe: (payload) => ({
    'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret: SECRET }),
  }),
  slack: (body) => {
    const now = String(Math.floor(Date.now() / 1000));
    return {
      'x-slack-request-timestamp': now,
      'x-slack-signature': `v0=${hmac(`v0:${now}:${body}`, 'hex')}`,
    };
  },
  shopify: (body, id) => ({
    'x-shopify-hmac-sha256': hmac(body, 'base64'),
    'x-shopify-topic': 'orders/create',
    'x-shopify-webhook-id': id,
  }),
  standard: (body, id) => {
    const now = new Date();
    return {
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': new Webhook(SECRET).sign(id, now, body),
    };
  },
};

describe('signed webhooks', () => {
  test.each([
    ['github', 'issues.opened', { action: 'opened' }],
    ['stripe', 'invoice.paid', { id: 'id-1', type: 'invoice.paid' }],
    ['slack', 'app_mention', { type: 'event_callback', event_id: 'id-1', event: { type: 'app_mention' } }],
    ['shopify', 'orders/create', { id: 7, type: 'something else' }],
    ['standard', 'user.created', { type: 'user.created' }],
  ])('from %s arrive whole and once, as %s, and not if a byte is changed', async (scheme, type, fields) => {
    const data = { ...fields, data: { note: 'café' } };
    const body = JSON.stringify(data, null, 2);
    const headers = await HEADERS[scheme](body, 'id-1');
    const answers = [
      await post(scheme, body.replace('\n', ' '), headers),
      await post(scheme, body),
      await post(scheme, body, headers),
      await post(scheme, body, headers),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 202, 202]);
    expect(await envelopes()).toMatchObject([{ event_type: type, event_id: 'id-1', data }]);
  });

  test("may be in GitHub's form encoding, and outfall event names the scheme", async () => {
    const data = { action: 'closed', title: 'a+b & café' };
    const body = String(new URLSearchParams({ payload: JSON.stringify(data) }));
    const { json } = await post('github', body, { ...FORM, ...(await HEADERS.github(body, 'form')) });
    expect(await envelopes()).toMatchObject([{ event_type: 'issues.closed', data }]);
    const story = () => outfall.cli('event', String(json.ids[0]));
    await until('its history', async () => (await story()).stdout.includes('github signature verified'));
  });

  test('may be signed before or after compression', async () => {
    const sent = gzipSync('{"n":1}');
    await post('shopify', sent, { ...HEADERS.shopify('{"n":1}', 'before'), 'content-encoding': 'gzip' });
    await post('shopify', sent, { ...HEADERS.shopify(sent, 'after'), 'content-encoding': 'gzip' });
    expect((await envelopes()).map((event) => event.event_id)).toEqual(['before', 'after']);
  });

  test("Slack's challenge is echoed only if it is signed, and is no event", async () => {
    const body = '{"type":"url_verification","challenge":"<b>c1"}';
    expect((await post('slack', body)).status).toBe(401);
    const { status, json } = await post('slack', body, HEADERS.slack(body));
    expect([status, json, await envelopes()]).toEqual([200, { challenge: '<b>c1' }, []]);
  });

  test("Slack's check of the certificate gets an empty 200, signed or not, and is no event", async () => {
    const body = 'ssl_check=1&token=abc';
    for (const headers of [FORM, { ...FORM, ...HEADERS.slack(body) }]) {
      const answer = await fetch(`${outfall.url}/v1/ingest/slack`, { method: 'POST', headers, body });
      expect([answer.status, await answer.text()]).toEqual([200, '']);
    }
    expect((await post('slack', `${body}&command=%2Fdeploy`, FORM)).status).toBe(401);
    expect((await post('github', body, FORM)).status).toBe(401);
    expect(await envelopes()).toEqual([]);
  });

  test('a Slack command gets the empty 200 that shows its user nothing', async () => {
    const body = 'command=%2Fdeploy&text=now+please';
    const headers = { ...FORM, ...HEADERS.slack(body) };
    const answer = await fetch(`${outfall.url}/v1/ingest/slack`, { method: 'POST', headers, body });
    expect([answer.status, await answer.text()]).toEqual([200, '']);
    expect(await envelopes()).toMatchObject([
      { event_type: 'slash_command', data: { command: '/deploy', text: 'now please' } },
    ]);
  });
});

test('CloudEvents arrive alike in all three modes, and repeat only with the same source and id', async () => {
  const event = (source) => new CloudEvent({ id: '1', source, type: 'paid', subject: 'o4', data: { n: 1 } });
  for (const { headers, body } of [HTTP.binary(event('/a')), HTTP.structured(event('/b'))])
    await post('app', body, headers);
  await post('app', ['/a', '/b', '/c'].map(event), { 'content-type': 'application/cloudevents-batch+json' });
  const common = { event_type: 'paid', event_id: '1', entity_id: 'o4', data: { n: 1 } };
  expect(await envelopes()).toMatchObject(
    ['/a', '/b', '/c'].map((source) => ({ ...common, meta: { source } })),
  );
});

test('an Inboxclaw envelope keeps its type, ids and data', async () => {
  const kept = { event_id: 'm1', event_type: 'gmail.message_received', entity_id: 't1', data: { to: 'a' } };
  await post('app', { id: 5, created_at: '2026-01-01T00:00:00+00:00', source: { id: 1 }, meta: {}, ...kept });
  expect(await envelopes()).toMatchObject([kept]);
});

test('send reads a compressed file in a charset, and at a bad line says how far it got', async () => {
  const text = '{"name":"café"}\r\n\r\n{"name":"Zoë"}\r\n{"name":}\r\n{}';
  writeFileSync(join(outfall.folder, 'events.gz'), gzipSync(Buffer.from(text, 'latin1')));
  const { code, stderr } = await outfall.cli('send', 'app', 'events.gz', '--charset', 'latin-1');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/line 4, column 9: .* 2 events were accepted/)]);
  expect((await envelopes()).map(({ data }) => data.name)).toEqual(['café', 'Zoë']);
});

describe('a source for pages', () => {
  test('takes any of its tokens, and a token in the URL', async () => {
    const answers = [
      await post('page', { n: 1 }, { authorization: 'Bearer old' }),
      await post('page?token=new+1', { n: 2 }),
      await post('page?token=older', { n: 3 }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([202, 202, 401]);
    expect(await envelopes()).toHaveLength(2);
  });

  test('refuses the preflight and the POST of an origin that is not listed', async () => {
    for (const method of ['OPTIONS', 'POST']) {
      const request = { method, headers: { origin: otherSite.url }, body: '{}' };
      const { status, headers } = await fetch(`${outfall.url}/v1/ingest/page?token=old`, request);
      expect([status, headers.get('access-control-allow-origin')]).toEqual([403, null]);
    }
  });

  test.each(['identity', 'gzip'])('takes a whole %s body from a sender that has gone', async (encoding) => {
    const text = JSON.stringify({ encoding, keys: 'k'.repeat(50_000) });
    const body = encoding === 'gzip' ? gzipSync(text, { level: 0 }) : Buffer.from(text);
    const head = `POST /v1/ingest/page?token=old HTTP/1.1\r\nHost: a\r\nContent-Encoding: ${encoding}\r\n`;
    const socket = connect(Number(new URL(outfall.url).port), '127.0.0.1').resume();
    socket.end(Buffer.concat([Buffer.from(`${head}Content-Length: ${body.length}\r\n\r\n`), body]));
    await once(socket, 'close');
    await until('the event', () => receiver.requests.length > 0);
    expect(await envelopes()).toMatchObject([{ data: { encoding } }]);
  });
});

describe.runIf(needs('chromium'))('in Chromium', () => {
  let browser;
  let context;
  beforeAll(async () => {
    const offline = [
      '--disable-background-networking',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ];
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args: offline });
    // A page with a context of its own takes its keepalive requests with it when it closes.
    context = await browser.newContext();
  });
  afterAll(() => browser?.close());

  /** Runs `script` in a page of `server`, and gives it the source's URL. */
  async function inPage(server, script) {
    const page = await context.newPage();
    await page.goto(server.url);
    return { page, result: await page.evaluate(script, `${outfall.url}/v1/ingest/page`) };
  }

  test('a page posts as WriteTrack does, reads every answer, and its repeat is dropped', async () => {
    const { result } = await inPage(site, async (url) => {
      const session = JSON.stringify({ version: '2.1.0', data: 1, session: { typed: 'é'.repeat(100_000) } });
      const send = async (token, body) => {
        const headers = {
          'Content-Type': 'application/json',
          Authorization: `Bearer ${token}`,
          'X-Form': 'a',
        };
        const answer = await fetch(url, { method: 'POST', headers, body });
        return [answer.status, Object.keys(await answer.json())[0]];
      };
      return [
        await send('old', session),
        await send('old', session),
        await send('x', '{}'),
        await send('old', '{'),
      ];
    });
    expect(result.flat()).toEqual([202, 'accepted', 202, 'accepted', 401, 'error', 400, 'error']);
    expect(await envelopes()).toMatchObject([
      {
        event_type: 'page',
        event_id: expect.stringMatching(/^sha256:/),
        data: { version: '2.1.0', data: 1 },
      },
    ]);
  });

  test('beacons and a keepalive fetch from a closing page arrive', async () => {
    const { page } = await inPage(site, (url) => {
      globalThis.addEventListener('pagehide', () => {
        navigator.sendBeacon(`${url}?token=old`, '{"by":"text beacon"}');
        navigator.sendBeacon(
          `${url}?token=old`,
          new Blob(['{"by":"JSON beacon"}'], { type: 'application/json' }),
        );
        const headers = { 'Content-Type': 'application/json', Authorization: 'Bearer old' };
        void fetch(url, { method: 'POST', headers, body: '{"by":"keepalive"}', keepalive: true });
      });
    });
    await page.close({ runBeforeUnload: true });
    await until('three events', () => receiver.requests.length === 3);
    const senders = (await envelopes()).map(({ data }) => data.by);
    expect(senders.sort()).toEqual(['JSON beacon', 'keepalive', 'text beacon']);
  });

  test('a page that is not listed gets nothing in, with a preflight or without', async () => {
    const { result } = await inPage(otherSite, async (url) => {
      const send = (options) =>
        fetch(`${url}?token=old`, { method: 'POST', body: '{"from":"other"}', ...options });
      const answers = [send({ headers: { 'Content-Type': 'application/json' } }), send({ mode: 'no-cors' })];
      return (await Promise.allSettled(answers)).map(({ status }) => status);
    });
    expect([result, await envelopes()]).toEqual([['rejected', 'fulfilled'], []]);
  });
});
