import { expect, it } from 'vitest';
import {
  batchOf,
  conformingVendor,
  describeConformance,
  openTransport,
  slackRules,
  startVendor,
} from '#testing';
import { slack } from './slack.js';

describeConformance(
  slack,
  conformingVendor(slackRules, (origin, secret) => ({ url: `${origin}/services/T0/B0/${secret}` }), String),
  { keeps: 'digits' },
);

async function open() {
  const mock = await startVendor(slackRules);
  return { mock, ...(await openTransport(slack, { url: mock.url })) };
}

it('shows mentions and links as the text that they are', async () => {
  const { mock, send } = await open();
  await send(
    batchOf([{ message: '<!channel> <@U1> <http://a|b> &lt;' }, { total: 5 }], { entityId: '<!here>' }),
  );
  expect(mock.kept).toEqual([
    'order.paid <!here> from app\n<!channel> <@U1> <http://a|b> &lt;\n\norder.paid <!here> from app\ntotal: 5',
  ]);
});

it.each([
  ['alert.opened', '🔴 Alert: slo_breach\nIt is slow.\nSince'],
  ['alert.resolved', '🟢 Resolved: slo_breach\nIt is slow.\nIt began'],
])('shows %s', async (eventType, start) => {
  const { mock, send } = await open();
  const data = {
    rule: 'slo_breach',
    summary: 'It is slow.',
    since: '2026-05-18T20:00:00Z',
    command: 'outfall status',
  };
  await send(batchOf([data], { sourceId: 0, eventType }));
  expect(mock.kept).toEqual([`${start} 2026-05-18 20:00:00 UTC\nSee more: outfall status`]);
});

it.each([
  [400, { kind: 'one_refused' }],
  [403, { kind: 'gone' }],
  [404, { kind: 'gone' }],
  [410, { kind: 'gone' }],
  [429, { kind: 'retry', afterMs: 30_000 }],
  [500, { kind: 'retry', unhealthy: true }],
])('reads %i', async (status, outcome) => {
  const { mock, send } = await open();
  mock.answerWith({ status, headers: { 'retry-after': '30' }, body: 'the_reason' });
  expect(await send()).toMatchObject({ ...outcome, status, answer: 'the_reason' });
});

it.each([
  [400, 'invalid_token', { kind: 'gone', error: 'HTTP 400 Bad Request: invalid_token' }],
  [404, 'no_service', { kind: 'gone', error: 'HTTP 404 Not Found: no_service' }],
  [400, 'invalid_payload', { kind: 'one_refused' }],
  [500, 'no_service', { kind: 'retry' }],
])('tells from %i %s whether the webhook is at fault', async (status, body, outcome) => {
  const { mock, send } = await open();
  mock.answerWith({ status, body });
  expect(await send()).toMatchObject(outcome);
});
