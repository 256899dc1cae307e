import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { needs, outfallForSuite, receiverForSuite, until } from '#testing';
import { apiOf, runningNote } from './api-clients.js';
import { accessTests } from './console-access.js';
import {
  button,
  card,
  consoleForSuite,
  expectSound,
  goTo,
  MARKUP,
  PHONE,
  sees,
  seesPolled,
} from './console-browser.js';
import { managingTests } from './console-managing.js';

const DATA = `{"z":9007199254740993,"price":1.50,"${MARKUP}":"${MARKUP}"}`;
const EVENT_ID = `a/b?c#d %25 ${MARKUP}`;
const ODD_DRAIN = `big ${MARKUP}`;

const good = receiverForSuite();
const bad = receiverForSuite((_request, response) => response.writeHead(400).end(`No: ${MARKUP}`));
const outfall = outfallForSuite(() => ({
  config: {
    sources: { app: { type: 'http' } },
    drains: {
      archive: { url: good.url, match: 'order.*' },
      billing: { url: bad.url, match: 'order.*', retries: 0 },
      [ODD_DRAIN]: { url: good.url, filter: `data.price>100 && data.z:"${MARKUP}"` },
    },
    alerts: { interval: '200ms', dlq_accumulation: { threshold: 0 } },
  },
}));

const redeem = (link) =>
  fetch(`${outfall.url}/console/session`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ code: link.split('/').at(-1) }),
  });

test('/ sends a browser to the console, which allows no other origin and no inline script', async () => {
  const page = await fetch(outfall.url, { headers: { accept: 'text/html,*/*' } });
  expect(page.url).toBe(`${outfall.url}/console`);
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self';(?!.*(unsafe|\*))/,
  );
  expect(await (await fetch(outfall.url)).json()).toEqual({ status: 'ok' });
});

test('a sign-in link works once and not when old, and its session makes no other', async () => {
  const { url } = (await outfall.cli('console', '--json')).json();
  const answers = await Promise.all([redeem(url), redeem(url)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 401]);
  const { token } = await answers.find(({ ok }) => ok).json();
  expect(token).not.toContain(runningNote(outfall).token);
  expect(await apiOf(outfall, token).call('WhoAmI')).toMatchObject({ isOperator: true });
  await expect(apiOf(outfall, token).call('CreateSignInLink')).rejects.toThrow('not a session');

  const old = await apiOf(outfall).call('CreateSignInLink');
  await outfall.sql("UPDATE sign_in_codes SET expires_at = now() - interval '1s' WHERE expires_at = $1", [
    old.expiresAt,
  ]);
  expect((await redeem(old.url)).status).toBe(401);
});

describe.runIf(needs('chromium'))('in Chromium', () => {
  const open = consoleForSuite(outfall);
  const search = async (page, text) => {
    await page.getByRole('searchbox').fill(text);
    await page.keyboard.press('Enter');
  };
  let id;

  beforeAll(async () => {
    const fields = JSON.stringify({ type: `order.${MARKUP}`, event_id: EVENT_ID, entity_id: MARKUP });
    const sent = await outfall.post('app', `${fields.slice(0, -1)},"data":${DATA}}`, {
      'user-agent': MARKUP,
    });
    [id] = sent.json.ids;
    await until('a dead letter', async () => (await outfall.sql('SELECT 1 FROM dead_letters')).length);
  });

  test("up's link opens the overview, where the sick drain leads, no log has the token, and signing out ends it", async () => {
    const link = new URL((await outfall.program().ready()).console);
    const page = await open(link.hash.slice(1), { token: null });
    await seesPolled(page, '1 drain in trouble');
    expect(page.url()).toBe(`${outfall.url}/console#/`);
    expect(await page.locator('.node[data-tone]').allInnerTexts()).toEqual([
      expect.stringMatching(/^billing\s+Failing[^]*1 dead/),
      expect.stringMatching(/^archive\s+Healthy/),
      expect.stringContaining(ODD_DRAIN),
    ]);
    await seesPolled(card(page, 'Open alerts'), 'DLQ accumulation');
    await sees(page.getByRole('list', { name: 'Stages' }), /lag \d+ block/);
    await seesPolled(card(page, 'Success'), /Attempts that succeeded \d+%/);
    await expectSound(page);
    expect(outfall.logs()).not.toContain(runningNote(outfall).token);

    const session = apiOf(outfall, await page.evaluate("localStorage.getItem('outfall.token')"));
    await Promise.all([page.waitForResponse(/EndSession/), button(page, 'Sign out').click()]);
    await sees(page, 'Sign in to Outfall');
    await expect(session.call('WhoAmI')).rejects.toThrow('The session has ended.');
    await expect(session.call('ListDrains')).rejects.toThrow('The session has ended.');
    await expect(apiOf(outfall).call('EndSession')).rejects.toThrow('is no session');
  });

  test("an event_id leads to the receiver's answer, the exact payload, the why, a link and a replay", async () => {
    const page = await open('/');
    await search(page, EVENT_ID);
    const billing = card(page, /^billing/);
    await sees(billing, '400 failed');
    await sees(billing, `No: ${MARKUP}`);
    const payload = await page.getByRole('group', { name: 'the payload' }).innerText();
    expect(payload.replace(/\n *|(?<=":) /g, '')).toContain(`"data":${DATA}`);

    await page.getByLabel('Drain to explain').selectOption(ODD_DRAIN);
    await sees(page, 'data.price is 1.50');
    await page.reload();
    await sees(page, "It did not match the drain's selection.");
    await expectSound(page);

    await page.getByRole('button', { name: 'Customer link' }).click();
    const link = await page.getByRole('link', { name: 'Open the page' }).getAttribute('href');
    expect(await (await fetch(`${link}.json`)).json()).toMatchObject({ id, status: 'partly delivered' });
    await expectSound(page);
    await page.keyboard.press('Escape');

    bad.respondWith();
    for (const [drain, receiver] of [
      [billing, bad],
      [card(page, /^archive/), good],
    ]) {
      await drain.getByRole('button', { name: 'Replay' }).click();
      await page.getByRole('button', { name: 'Send again' }).click();
      await seesPolled(page, 'It was delivered.');
      await page.getByRole('button', { name: 'Done' }).click();
      expect(receiver.requests.map((request) => request.json().id)).toEqual([id, id]);
    }
    await seesPolled(billing, '200 delivered');
  });

  test('other text is USQL, with its mistakes marked, and an id opens its event', async () => {
    await outfall.post('app', { type: 'note', data: { price: 0 } });
    await until(
      'history to have it',
      async () => (await apiOf(outfall).call('ListEvents')).events.length === 2,
    );
    const page = await open('/events', PHONE);
    await sees(page, '2 events');
    await search(page, 'data.price>1');
    await sees(page, /^1 event$/);
    await sees(page.getByRole('table'), `order.${MARKUP}`);
    await expectSound(page);
    await search(page, `data.price>"${MARKUP}"`);
    await sees(page.getByRole('alert'), 'Column 12');
    await search(page, 'data.price>2');
    await sees(page, 'No event matches');
    await search(page, String(id));
    await sees(page, `Event ${id} from app`);
    await sees(page, '9007199254740993');
    await expectSound(page);
  });

  test('the tail follows a query, holds still while paused and catches up, and refused input shows', async () => {
    const page = await open('/tail?q=type:tick');
    await sees(page, /^Live$/);
    await outfall.post('app', [{ type: 'tock' }, { type: 'tick', data: { n: MARKUP } }]);
    await sees(page, `{"n":"${MARKUP}"}`);
    await page.getByRole('button', { name: 'Pause' }).click();
    await outfall.post('app', '{"type":"tick","data":{"n":2.0}}');
    await sees(page, '1 new since');
    expect(await page.locator('tbody tr').count()).toBe(1);
    await page.getByRole('button', { name: 'Resume' }).click();
    await sees(page.locator('tbody tr').first(), '{"n":2.0}');
    await expectSound(page);

    await outfall.post('app', MARKUP);
    await goTo(page, '/sources');
    await seesPolled(page, 'Show input');
    await button(page, 'Show input').click();
    await sees(page.getByRole('group', { name: 'the input' }), MARKUP);
    await expectSound(page);
  });

  test.runIf(needs('curl'))(
    "the operator switches to a new tenant, whose curl works, and a paused drain's lag shows",
    async () => {
      await apiOf(outfall).call('CreateTenant', { name: 'acme' });
      const acme = apiOf(outfall, undefined, 'acme');
      await acme.addSource('shop', { type: 'http', token: 'shop-secret' });
      await Promise.all([...'abcdefghi'].map((name) => acme.addDrain(name, { url: good.url })));
      await acme.call('PauseDrain', { name: 'i' });
      const page = await open('/');
      await page.getByLabel('Tenant').selectOption('acme');
      const curl = await page.getByRole('group', { name: 'the command' }).innerText();
      await sees(page, '8 of 9');
      await expectSound(page);

      await promisify(execFile)('sh', ['-c', curl], {
        env: { PATH: process.env.PATH, SOURCE_TOKEN: 'shop-secret' },
      });
      await seesPolled(page.locator('.node[data-tone]').first(), /^1 waiting · lag \d/);
      await seesPolled(page, 'Throughput');
      await page.getByLabel('Find a source or drain').fill('h');
      await until('one drain', async () => (await page.locator('.node[data-tone]').count()) === 1);
    },
  );

  describe('access', () => accessTests(outfall, open));
  describe('managing', () => managingTests(outfall, open));
});
