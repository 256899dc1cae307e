import { expect, it } from 'vitest';
import {
  batchOf,
  conformingVendor,
  describeConformance,
  discordRules,
  openTransport,
  startVendor,
} from '#testing';
import { discord } from './discord.js';

describeConformance(
  discord,
  conformingVendor(
    discordRules,
    (origin, secret) => ({ url: `${origin}/api/webhooks/1/${secret}?wait=true` }),
    ({ description = '' }) => description,
  ),
  { keeps: 'digits' },
);

async function open() {
  const mock = await startVendor(discordRules);
  return { mock, ...(await openTransport(discord, { url: `${mock.url}/hook?thread_id=7` })) };
}

it('uses its url as written, and claims no confirmation that it did not get', async () => {
  const { mock, send } = await open();
  expect(await send()).toEqual({ kind: 'sent', status: 204 });
  expect(mock.requests[0].path).toBe('/hook?thread_id=7');
});

it('escapes markdown and mentions, and leaves a URL whole', async () => {
  const { mock, send } = await open();
  await send(batchOf([{ message: '# **a** <@1> [b](https://example.com/a_b_c) ||c||\n> a-b' }]));
  expect(mock.kept[0].description).toBe(
    String.raw`\# \*\*a\*\* \<@1> \[b](https://example.com/a_b_c) \|\|c\|\|` + '\n\\> a-b',
  );
});

it.each([
  ['alert.opened', String.raw`Alert: slo\_breach`, 0xd92d20],
  ['alert.resolved', String.raw`Resolved: slo\_breach`, 0x12b76a],
])('shows %s', async (eventType, title, color) => {
  const { mock, send } = await open();
  await send(
    batchOf([{ rule: 'slo_breach', summary: 'It is slow.', command: 'outfall status' }], {
      sourceId: 0,
      eventType,
    }),
  );
  expect(mock.kept).toMatchObject([{ title, color, description: 'It is slow.\nSee more: outfall status' }]);
});

it.each([
  [{ status: 400 }, { kind: 'one_refused' }],
  [{ status: 400, body: '{"code": 50035}' }, { kind: 'one_refused' }],
  [
    { status: 400, body: '{"code": 220001}' },
    { kind: 'gone', error: expect.stringContaining('thread_id') },
  ],
  [
    { status: 400, body: '{"message": "Unknown Channel", "code": 10003}' },
    { kind: 'gone', error: expect.stringContaining('does not exist') },
  ],
  [{ status: 400, body: '{"code": 50083}' }, { kind: 'gone' }],
  [{ status: 400, body: '{"code": 160005}' }, { kind: 'gone' }],
  [{ status: 401 }, { kind: 'gone' }],
  [{ status: 404 }, { kind: 'gone' }],
  [
    { status: 429, headers: { 'retry-after': '2' }, body: '{"retry_after": 1.25}' },
    { kind: 'retry', afterMs: 1250, restMs: 1250 },
  ],
  [
    { status: 429, headers: { 'x-ratelimit-reset-after': '0.5' } },
    { kind: 'retry', afterMs: 500 },
  ],
  [
    { status: 429, headers: { 'retry-after': '2' }, body: '<html>' },
    { kind: 'retry', afterMs: 2000 },
  ],
  [
    { status: 200, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '1.5' } },
    { kind: 'delivered', restMs: 1500 },
  ],
  [
    { status: 204, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '2' } },
    { kind: 'sent', restMs: 2000 },
  ],
  [
    { status: 400, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '2' } },
    { kind: 'one_refused', restMs: 2000 },
  ],
])('reads %j', async (reply, outcome) => {
  const { mock, send } = await open();
  mock.answerWith(reply);
  expect(await send()).toMatchObject(outcome);
});

it('asks for no rest while its rate limit has room', async () => {
  const { mock, send } = await open();
  mock.answerWith({ status: 204, headers: { 'x-ratelimit-remaining': '1', 'x-ratelimit-reset-after': '2' } });
  expect(await send()).toEqual({ kind: 'sent', status: 204 });
});
