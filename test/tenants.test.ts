import { status } from '@grpc/grpc-js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { outfallForSuite, postTo, Program, runCli, sharedStack, tenantToken, until } from '#testing';
import { apiOf, runningNote } from './api-clients.js';
import { numbered } from './support.js';

const outfall = outfallForSuite(() => ({ config: { sources: { app: { type: 'http' } } } }));

const PULL = { type: 'http_pull', token: 'puller' };
const refusal = (code, details) => ({ code, details: expect.stringContaining(details) });
const operator = (tenant) => apiOf(outfall, undefined, tenant);
const holder = async (tenant, options) => apiOf(outfall, await tenantToken(outfall, tenant, options));
const typed = (...types) => types.map((type) => ({ event_type: type }));

async function newTenant(name, quotas = {}) {
  await operator().call('CreateTenant', { name, quotas });
  const api = await holder(name);
  await api.addSource('in', { type: 'http' });
  return api;
}

async function pulledTypes(tenant, drain) {
  const url = `${outfall.url}/v1/pull/${tenant}/${drain}/extract`;
  const { events } = await (await fetch(url, { headers: { authorization: 'Bearer puller' } })).json();
  return events.map((event) => event.event_type);
}

describe('tokens', () => {
  it('is made, used and revoked from the command line, and stored only as a hash', async () => {
    const added = await outfall.cli('tenant', 'add', 'cli', 'max_drains=2', 'ingest_rate=120/m', '--json');
    expect(added.json().quotas).toMatchObject({ max_drains: 2, ingest_rate: 2, max_backlog: null });
    const create = 'token create --tenant cli --permission WEBHOOKS.VIEW --permission EVENTS.VIEW --name ci';
    const { token, ...made } = (await outfall.cli(...create.split(' '), '--json')).json();
    expect(made).toMatchObject({ state: 'active', expires_at: null, revoked_at: null });
    const api = apiOf(outfall, token);
    expect(await api.call('WhoAmI')).toMatchObject({
      name: 'ci',
      tenant: 'cli',
      isOperator: false,
      permissions: ['WEBHOOKS.VIEW', 'EVENTS.VIEW'],
    });
    await expect(api.addDrain('d', PULL)).rejects.toMatchObject(
      refusal(status.PERMISSION_DENIED, 'WEBHOOKS.WRITE'),
    );
    const stored = await outfall.sql(
      'SELECT t::text FROM tokens t UNION ALL SELECT a::text FROM audit_trail a',
    );
    expect(JSON.stringify(stored) + outfall.logs()).not.toContain(token.slice(4));

    expect((await outfall.cli('token', 'revoke', 'ci', '--tenant', 'cli')).stdout).toMatch(/ci +revoked/);
    const env = { OUTFALL_ADDR: runningNote(outfall).grpc, OUTFALL_TOKEN: token };
    const refused = await runCli(['drain', 'list'], { cwd: outfall.folder, env });
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('The token was revoked.') });
  });

  it('refuses one that has expired, and one that was never made', async () => {
    const expired = await holder('old', { expiresAt: new Date(0) });
    await expect(expired.call('WhoAmI')).rejects.toMatchObject(
      refusal(status.UNAUTHENTICATED, 'expired at 1970'),
    );
    const unknown = apiOf(outfall, `oft_${'a'.repeat(43)}`);
    await expect(unknown.call('WhoAmI')).rejects.toMatchObject(refusal(status.UNAUTHENTICATED, 'not valid'));
  });

  it('makes and revokes no stronger one, and takes what it made with it, open streams too', async () => {
    const owner = await newTenant('line');
    const permissions = ['TOKENS.WRITE', 'EVENTS.WRITE'];
    const parent = apiOf(outfall, (await owner.call('CreateToken', { name: 'parent', permissions })).secret);
    const child = apiOf(outfall, (await parent.call('CreateToken', { name: 'child', permissions })).secret);
    const tooStrong = refusal(status.PERMISSION_DENIED, 'lacks the permission WEBHOOKS.WRITE');
    await expect(child.call('CreateToken', { permissions: ['WEBHOOKS.WRITE'] })).rejects.toMatchObject(
      tooStrong,
    );
    await expect(child.call('RevokeToken', { idOrName: 'test' })).rejects.toMatchObject(tooStrong);

    const stream = child.open('PublishStream', { source: 'in', events: [{}] });
    await until('the stream to answer', () => stream.answers.length > 0);
    const { revoked } = await owner.call('RevokeToken', { idOrName: 'parent' });
    expect(revoked.map(({ name }) => name)).toEqual(['parent', 'child']);
    expect(await until('the stream to end', () => stream.status)).toMatchObject(
      refusal(status.UNAUTHENTICATED, 'revoked'),
    );
    expect((await owner.call('ListTokens')).tokens.map(({ name }) => name)).toEqual(['test']);
  });

  it('with a key prefix, routes, sends and sees nothing else', async () => {
    const owner = await newTenant('apps');
    const app = await holder('apps', { prefix: 'apptail.7.' });
    await owner.addDrain('all', PULL);
    await app.addDrain('own', { ...PULL, filter: 'type:* || type:apptail.8.web' });
    await app.addSource('own', { type: 'http' });
    // The operator's edit must not widen it either.
    await operator('apps').call('UpdateDrain', {
      name: 'own',
      options: '{"prefix":"app"}',
      updateMask: ['prefix'],
    });
    await outfall.post('apps/in', typed('apptail.8.web', 'apptail.71', 'apptail.7.web'));
    await until('the events', async () => (await pulledTypes('apps', 'all')).length === 3);
    expect(await pulledTypes('apps', 'own')).toEqual(['apptail.7.web']);

    expect((await app.call('ListDrains')).drains.map(({ name }) => name)).toEqual(['own']);
    await expect(app.call('PauseDrain', { name: 'all' })).rejects.toMatchObject({ code: status.NOT_FOUND });
    for (const outside of [{ prefix: 'apptail.8' }, { match: 'systail.*' }, { stream: 'telemetry' }])
      await expect(app.addDrain('d', { ...PULL, ...outside })).rejects.toMatchObject(
        refusal(status.INVALID_ARGUMENT, 'limited to the prefix'),
      );
    await expect(
      app.call('Publish', { source: 'in', events: [{ eventType: 'apptail.8.web' }] }),
    ).rejects.toMatchObject(refusal(status.PERMISSION_DENIED, 'must start with "apptail.7."'));
    expect((await outfall.post('apps/own', typed('apptail.7.web', 'apptail.8.web'))).status).toBe(403);
  });

  it("makes nothing that is the operator's alone", async () => {
    const api = await holder('default');
    const [broker] = sharedStack().brokers;
    const file = `${outfall.folder}/never.log`;
    const attempts = [
      api.addDrain('d', { url: `file://${file}` }),
      api.addDrain('d', { type: 'command', command: 'true' }),
      api.addDrain('d', { type: 'toast' }),
      api.addDrain('d', { type: 'kafka', topic: 'plain' }),
      api.addDrain('d', { url: `kafka://${broker}/plain` }),
      api.addDrain('d', { ...PULL, stream: 'telemetry' }),
      api.addSource('s', { type: 'file', path: file }),
      api.addSource('s', { type: 'syslog', udp: 5514 }),
      api.addSource('s', { type: 'kafka', topic: 'plain' }),
    ];
    const answers = await Promise.all(
      attempts.map((attempt) => attempt.catch(({ code, details }) => ({ code, details }))),
    );
    expect(answers).toEqual(attempts.map(() => refusal(status.PERMISSION_DENIED, 'for the operator alone')));
  });
});

describe('quotas', () => {
  const outcomes = async (calls) =>
    (await Promise.allSettled(calls)).map(({ reason }) => reason?.details ?? 'made');

  it('holds max_drains, max_sources and max_user_drains under concurrent calls', async () => {
    const api = await newTenant('few', { maxDrains: 2, maxSources: 1 });
    const addFive = (stem) => outcomes([1, 2, 3, 4, 5].map((n) => api.addDrain(`${stem}${n}`, PULL)));
    const first = await addFive('a');
    expect(first.filter((one) => one.includes('quota max_drains (2)'))).toHaveLength(3);
    await expect(api.addSource('more', { type: 'http' })).rejects.toMatchObject(
      refusal(status.RESOURCE_EXHAUSTED, 'max_sources (1)'),
    );

    await operator().call('UpdateTenant', { name: 'few', updateMask: ['max_drains'] });
    const [{ count }] = await outfall.sql(
      `SELECT count(*) FROM drains WHERE owner = 'tenant' AND NOT deleted`,
    );
    await outfall.sql(`INSERT INTO settings (key, value, owner) VALUES ('max_user_drains', $1, 'operator')`, [
      count + 1,
    ]);
    onTestFinished(() => outfall.sql(`DELETE FROM settings WHERE key = 'max_user_drains'`));
    expect((await addFive('b')).filter((one) => one.includes(`max_user_drains (${count + 1})`))).toHaveLength(
      4,
    );
    await operator('few').addDrain('exempt', PULL);
    expect((await api.call('GetTenant')).tenant.usage.drains).toBe(4);
  });

  it("holds a tenant's tokens to 200 sources until max_sources says otherwise", async () => {
    const api = await newTenant('many');
    await outfall.sql(
      `INSERT INTO sources OVERRIDING SYSTEM VALUE SELECT copy.* FROM sources, generate_series(1, 199) n, json_populate_record(
         sources, json_build_object('id', 1000000 + n, 'uid', 'copy' || n, 'name', 'copy' || n)
       ) copy WHERE sources.tenant = 'many'`,
    );
    onTestFinished(() => outfall.sql('DELETE FROM sources WHERE id > 1000000'));
    await expect(api.addSource('more', { type: 'http' })).rejects.toMatchObject(
      refusal(status.RESOURCE_EXHAUSTED, 'max_sources (200)'),
    );
    await operator().call('UpdateTenant', { name: 'many', quotas: { maxSources: 201 } });
    await api.addSource('more', { type: 'http' });
  });

  it("takes exactly monthly_events from concurrent senders, and leaves others' events alone", async () => {
    const api = await newTenant('month', { monthlyEvents: 10 });
    const answers = await Promise.all(numbered(30).map((event) => outfall.post('month/in', event)));
    const refused = answers.filter((answer) => answer.status === 429);
    expect(refused).toHaveLength(20);
    expect(refused[0].json.error).toContain('monthly_events (10)');
    expect(Number(refused[0].headers['retry-after'])).toBeGreaterThan(0);
    await expect(api.call('Publish', { source: 'in', events: [{}] })).rejects.toMatchObject(
      refusal(status.RESOURCE_EXHAUSTED, 'monthly_events'),
    );
    expect((await outfall.post('app', {})).status).toBe(202);

    await operator().call('UpdateTenant', { name: 'month', quotas: { monthlyEvents: 11 } });
    expect((await outfall.post('month/in', [{}, {}])).status).toBe(429);
    expect((await outfall.post('month/in', {})).status).toBe(202);
    await until('the count', async () => (await api.call('GetTenant')).tenant.usage.monthlyEvents === 11);
  });

  it('shares ingest_rate between copies of ingest', async () => {
    const other = new Program(['serve', 'ingest', '--json'], { cwd: outfall.folder });
    onTestFinished(() => other.end('SIGTERM'));
    const { http } = await other.ready();
    await newTenant('fast', { ingestRate: 1 });
    expect((await outfall.post('fast/in', numbered(1000))).status).toBe(202);
    // A body that is no event uses up nothing, and is read only while the quota has room.
    const refused = await until('the other copy to refuse', async () => {
      const answer = await postTo(`${http}/v1/ingest/fast/in`, '{');
      return answer.status === 429 && answer;
    });
    expect(refused.json.error).toContain('ingest_rate (1/s)');
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(900);

    await operator().call('UpdateTenant', { name: 'fast', quotas: { ingestRate: 2 } });
    expect((await postTo(`${http}/v1/ingest/fast/in`, {})).status).toBe(202);
  });

  it('refuses events at max_backlog, until the backlog shrinks', async () => {
    const api = await newTenant('slow', { maxBacklog: 3 });
    await api.addDrain('unread', PULL);
    await outfall.post('slow/in', numbered(3));
    const probe = () => outfall.post('slow/in', '{');
    await until('a refusal', async () => (await probe()).json.error.includes('max_backlog (3)'));
    await api.call('DeleteDrain', { name: 'unread', force: true });
    await until('room', async () => (await probe()).status === 400);
  });

  it('holds monthly_replays under concurrent calls', async () => {
    const api = await newTenant('again', { monthlyReplays: 5 });
    await api.addDrain('d', PULL);
    await outfall.post('again/in', numbered(2));
    await until('the events', async () => (await pulledTypes('again', 'd')).length === 2);
    const replay = () => api.call('ReplayEvents', { drain: 'd', since: '1h' });
    await Promise.all([replay(), replay(), replay(), replay()].map((call) => call.catch(() => undefined)));
    await until(
      'the replays to end',
      async () =>
        (await outfall.sql(`SELECT 1 FROM replays WHERE tenant = 'again' AND state = 'running'`)).length ===
        0,
    );
    const ended = await outfall.sql(
      `SELECT problem FROM replays WHERE tenant = 'again' AND state = 'failed'`,
    );
    expect(ended).toEqual([1, 2].map(() => ({ problem: expect.stringContaining('monthly_replays (5)') })));
    expect((await api.call('GetTenant')).tenant.usage.monthlyReplays).toBe(4);
  });
});

describe('a tenant', () => {
  it('is changed only at its revision, deleted only when empty, and never named again', async () => {
    const api = await newTenant('gone');
    const { call } = operator();
    await expect(
      call('UpdateTenant', { name: 'gone', quotas: { maxDrains: 1 }, revision: 7 }),
    ).rejects.toMatchObject({ code: status.ABORTED });
    await expect(call('UpdateTenant', { name: 'gone', quotas: { ingestRate: 0 } })).rejects.toMatchObject(
      refusal(status.INVALID_ARGUMENT, 'quotas.ingest_rate'),
    );
    await expect(call('DeleteTenant', { name: 'gone' })).rejects.toMatchObject(
      refusal(status.FAILED_PRECONDITION, 'sources (1)'),
    );
    await api.call('DeleteSource', { name: 'in' });
    await call('DeleteTenant', { name: 'gone' });
    await expect(api.call('WhoAmI')).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    await expect(operator('gone').call('ListDrains')).rejects.toMatchObject({ code: status.NOT_FOUND });
    await expect(call('CreateTenant', { name: 'gone' })).rejects.toMatchObject(
      refusal(status.ALREADY_EXISTS, 'deleted tenant'),
    );
  });

  it('is named in /metrics only to the operator', async () => {
    await newTenant('watched');
    await outfall.post('watched/in', numbered(1));
    const scrape = async (token) =>
      (await fetch(`${outfall.url}/metrics`, { headers: { authorization: `Bearer ${token}` } })).text();
    await until('the series', async () => (await scrape(operator().token)).includes('tenant="watched"'));
    const open = await scrape(await tenantToken(outfall, 'nosy'));
    expect(open).toContain('outfall_ingest_events_total');
    expect(open).not.toContain('watched');
  });
});

it("ends a deleted tenant's share links", async () => {
  const api = await newTenant('leaver');
  await outfall.post('leaver/in', { event_id: 'last' });
  const { url } = await until('history has the event', () =>
    api.call('ShareEvent', { id: 'last' }).catch(() => undefined),
  );
  expect((await fetch(url)).status).toBe(200);
  await api.call('DeleteSource', { name: 'in' });
  await operator().call('DeleteTenant', { name: 'leaver' });
  expect((await fetch(url)).status).toBe(410);
});
