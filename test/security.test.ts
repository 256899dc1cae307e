import { once } from 'node:events';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  AlertServiceService as alerts,
  DeadLetterServiceService as deadLetters,
  DrainServiceService as drains,
  EventServiceService as events,
  GrpcCaller,
  RotationServiceService as rotation,
  SourceServiceService as sources,
} from '#contracts';
import {
  outfallForSuite,
  Program,
  readRecords,
  receiverForSuite,
  tenantToken,
  testCluster,
  until,
} from '#testing';

const receiver = receiverForSuite(({ path, headers }, response) =>
  path.startsWith('/echo') ? response.writeHead(400).end(JSON.stringify({ path, headers })) : response.end(),
);
/** Read at each start. */
const env: Record<string, string> = {};
const outfall = outfallForSuite(() => ({
  env,
  config: {
    alerts: { interval: '200ms' },
    egress: { allow: ['127.0.0.1'] },
    sources: { app: { type: 'http' }, filed: { type: 'http', token: 'hush-of-the-file' } },
  },
}));

/** As the operator, unless a token is given. Fields that `request` leaves out get their defaults. */
async function call(method, request = {}, token?: string) {
  const running = JSON.parse(readFileSync(join(outfall.dataDir, 'running.json'), 'utf8'));
  const caller = new GrpcCaller(running.grpc, token ?? running.token);
  const whole = { ...method.requestDeserialize(Buffer.alloc(0)), ...request };
  if (typeof whole.options === 'object') whole.options = JSON.stringify(whole.options);
  return caller.call(method, whole, 30_000).finally(() => caller.close());
}

const refusal = (method, request, token?: string) =>
  call(method, request, token).then(
    () => 'it was accepted',
    ({ code, details }) => `${status[code]} ${details}`,
  );

const statusWith = async (source, token) =>
  (await outfall.post(source, { type: 'unmatched' }, { authorization: `Bearer ${token}` })).status;

async function deliver(type, source = 'app') {
  const requests = () => receiver.requests.filter(({ path }) => path === `/${type}`);
  const before = requests().length;
  await outfall.post(source, { type });
  return until(`an event reaches /${type}`, () => requests()[before]);
}

function isSignedWith({ body, headers }, secret) {
  try {
    new Webhook(secret).verify(body, headers);
    return true;
  } catch {
    return false;
  }
}

describe('the address guard', () => {
  let [deniedUrl, token, contacts] = ['', '', 0];
  const denied = createServer((_request, response) => response.end()).on('connection', () => contacts++);
  beforeAll(async () => {
    await once(denied.listen(0, '127.0.0.2'), 'listening');
    deniedUrl = `http://127.0.0.2:${denied.address().port}/`;
    token = await tenantToken(outfall, 'acme');
    await call(sources.createSource, { name: 'in', options: { type: 'http' } }, token);
  });
  afterAll(() => denied.close().closeAllConnections());
  const NOT_PUBLIC = /^INVALID_ARGUMENT options.(url|brokers): the address 127.0.0.2 is not public/;

  it('lets a tenant reach what egress.allow lists, and nothing else', async () => {
    await call(drains.createDrain, { name: 'own', options: { url: `${receiver.url}/own` } }, token);
    expect((await deliver('own', 'acme/in')).json().event_type).toBe('own');
    for (const url of [deniedUrl, deniedUrl.replace('127.0.0.2', '0x7f.2')]) {
      expect(await refusal(drains.createDrain, { name: 'in', options: { url } }, token)).toMatch(NOT_PUBLIC);
      expect(await refusal(drains.updateDrain, { name: 'own', options: { url } }, token)).toMatch(NOT_PUBLIC);
    }
    expect(await refusal(drains.testDrain, { options: { url: deniedUrl } }, token)).toMatch(NOT_PUBLIC);
    const kafka = { type: 'kafka', topic: 'orders', brokers: new URL(deniedUrl).host };
    expect(await refusal(sources.createSource, { name: 'k', options: kafka }, token)).toMatch(NOT_PUBLIC);
    expect(contacts).toBe(0);
  });

  it("keeps a tenant from the host's files", async () => {
    const options = {
      type: 'kafka',
      topic: 'orders',
      brokers: new URL(receiver.url).host,
      ssl: { ca: 'ca.pem' },
    };
    for (const create of [sources.createSource, drains.createDrain])
      expect(await refusal(create, { name: 'k', options }, token)).toMatch(
        /options.ssl.ca: must be PEM text/,
      );
  });

  it("lets the operator reach any address, and does not lend that to a tenant's edit", async () => {
    const options = { url: deniedUrl, match: 'inside' };
    await call(drains.createDrain, { name: 'inside', options });
    await outfall.post('app', { type: 'inside' });
    await until('the mock is reached', () => contacts > 0);
    const edit = { name: 'inside', options: { ...options, url: `${deniedUrl}other` } };
    expect(await refusal(drains.updateDrain, edit, await tenantToken(outfall, 'default'))).toMatch(
      NOT_PUBLIC,
    );
  });
});

describe('rotation', () => {
  it('signs with both secrets during the overlap, and with one after', async () => {
    const old = `whsec_${Buffer.from('the first secret').toString('base64')}`;
    const options = { url: `${receiver.url}/signed`, match: 'signed', secret: old };
    await call(drains.createDrain, { name: 'signed', options });
    const rotated = (await outfall.cli('drain', 'rotate-secret', 'signed', '--json')).json();
    expect((Date.parse(rotated.overlap_ends_at) - Date.now()) / 3_600_000).toBeCloseTo(24, 0);
    const during = await deliver('signed');
    expect([old, rotated.secret].map((secret) => isSignedWith(during, secret))).toEqual([true, true]);
    const shown = JSON.parse((await call(drains.getDrain, { name: 'signed' })).drain.options);
    // The alert waits for the overlap's last quarter.
    await outfall.sql(`UPDATE audit_trail SET at = at - interval '4 days' WHERE name = 'signed'`);
    await until('an alert tells of the end', async () =>
      JSON.stringify(await call(alerts.listAlerts)).includes('The previous secret of drain'),
    );
    expect(shown).toMatchObject({ secret: '***', previous_secret: ['***1'] });

    const { value } = (await call(rotation.rotateDrainSecret, { name: 'signed', overlap: '0' })).rotated;
    const after = await deliver('signed');
    expect([old, rotated.secret, value].map((secret) => isSignedWith(after, secret))).toEqual([
      false,
      false,
      true,
    ]);
  });

  it("takes a source's old token until the overlap ends, and then erases it", async () => {
    await call(sources.createSource, { name: 'shop', options: { type: 'http', token: 'hush-first' } });
    const rotate = (value, overlap) => call(rotation.rotateSourceToken, { name: 'shop', value, overlap });
    const statuses = () =>
      Promise.all(['first', 'second', 'third'].map((nth) => statusWith('shop', `hush-${nth}`)));
    await rotate('hush-second', '1h');
    expect(await statuses()).toEqual([202, 202, 401]);
    await rotate('hush-third', '1ms');
    const shown = async () => (await call(sources.getSource, { name: 'shop' })).source.options;
    await until('the old tokens are erased', async () => !(await shown()).includes('previous'));
    expect(await statuses()).toEqual([401, 401, 202]);
    const trail = await outfall.sql(
      `SELECT actor || ' ' || action AS line FROM audit_trail WHERE name = 'shop' ORDER BY id`,
    );
    expect(trail.map(({ line }) => line).slice(2)).toEqual([
      'operator token_rotated',
      'outfall overlap_ended',
    ]);
  });

  it("rotates a pull drain's token", async () => {
    await call(drains.createDrain, {
      name: 'inbox',
      options: { type: 'http_pull', token: 'hush-pull', match: 'none' },
    });
    const { value } = (await call(rotation.rotateDrainSecret, { name: 'inbox' })).rotated;
    const pull = async (token) =>
      (await fetch(`${outfall.url}/inbox/extract`, { headers: { authorization: `Bearer ${token}` } })).status;
    expect(await Promise.all(['hush-pull', value, 'other'].map(pull))).toEqual([200, 200, 401]);
  });

  it('says why it cannot', async () => {
    await call(drains.createDrain, {
      name: 'chat',
      options: { type: 'slack', url: receiver.url, match: 'none' },
    });
    await call(sources.createSource, {
      name: 'git',
      options: { type: 'http', verify: 'github', secret: 'hush-git' },
    });
    const { rotateDrainSecret: secret, rotateSourceToken: token } = rotation;
    expect(await refusal(secret, { name: 'chat' })).toMatch(/^FAILED_PRECONDITION .*nothing to rotate/);
    expect(await refusal(token, { name: 'git' })).toMatch(/^FAILED_PRECONDITION .*comes from the sender/);
    expect(await refusal(token, { name: 'filed' })).toMatch(/^FAILED_PRECONDITION .*config file/);
    expect(await refusal(token, { name: 'app', overlap: '31d' })).toMatch(/^INVALID_ARGUMENT overlap: /);
  });
});

describe('secrets', () => {
  it('are in no table, topic, log, metric or answer, though a receiver echoes them', async () => {
    const url = `${receiver.url.replace('//', '//hush-user:hush-password@')}/echo/hush-path?key=hush-query`;
    const options = {
      url,
      headers: { 'x-key': 'Bearer hush-header' },
      match: 'echo',
      retry: { attempts: 1 },
    };
    const created = await call(drains.createDrain, { name: 'echo', options });
    const [id] = (await outfall.post('app', { type: 'echo' })).json.ids;
    await until(
      'a dead letter',
      async () => (await call(deadLetters.listDeadLetters)).deadLetters.length > 0,
    );
    const story = await until('the echo in its story', async () => {
      const told = JSON.stringify(await call(events.getEventStory, { id: String(id) }));
      return told.includes('/echo/') && told;
    });
    expect(story).toContain('/echo/***');

    const tables = await outfall.sql('SELECT tablename FROM pg_tables WHERE schemaname = current_schema()');
    const places = {
      story,
      answers: JSON.stringify([
        created,
        await call(drains.listDrainStatuses),
        await call(sources.listSources),
        await call(deadLetters.listDeadLetters),
      ]),
      metrics: await (await fetch(`${outfall.url}/metrics`)).text(),
      logs: outfall.logs(),
    };
    const rows = await outfall.sql(
      tables
        .map(
          ({ tablename }) =>
            `SELECT '${tablename}' AS place, string_agg(t::text, '') AS text FROM "${tablename}" t`,
        )
        .join(' UNION ALL '),
    );
    for (const { place, text } of rows) places[place] = text ?? '';
    const kafka = await testCluster({ topicPrefix: outfall.topicPrefix });
    for (const topic of ['catalog', 'telemetry'] as const)
      places[topic] = (await readRecords(kafka, topic)).map(({ value }) => String(value)).join();

    expect(Object.keys(places).filter((place) => places[place].includes('echo'))).toEqual(
      expect.arrayContaining(['drains', 'audit_trail', 'catalog']),
    );
    const basic = Buffer.from('hush-user:hush-password').toString('base64');
    const secret = new RegExp(`hush-|${Buffer.from('hush-').toString('hex')}|${basic}|whsec_`);
    expect(Object.keys(places).filter((place) => secret.test(places[place]))).toEqual([]);
  });

  it('need their key, which can be replaced', async () => {
    await call(drains.createDrain, { name: 'kept', options: { url: `${receiver.url}/kept`, match: 'kept' } });
    const file = join(outfall.dataDir, 'secret-key');
    const [first, second] = [readFileSync(file, 'utf8').trim(), 'the-second-key-of-32-characters!'];
    renameSync(file, `${file}.away`);
    const refusalOf = async (service, key) => {
      const program = new Program(['serve', service, '--json'], {
        cwd: outfall.folder,
        env: { OUTFALL_SECRET_KEY: key },
      });
      onTestFinished(() => void program.end('SIGKILL'));
      expect(await program.exited).toBe(1);
      return program.stderr;
    };
    expect(await Promise.all([refusalOf('admin', undefined), refusalOf('filter', second)])).toEqual([
      expect.stringMatching(/^The secret key is missing: .*OUTFALL_SECRET_KEY.*\n$/),
      expect.stringMatching(/^The secret key is wrong: .*\n$/),
    ]);
    expect(existsSync(file)).toBe(false);

    for (const keys of [`${second},${first}`, second]) {
      env.OUTFALL_SECRET_KEY = keys;
      await outfall.restart();
    }
    expect((await deliver('kept')).json().event_type).toBe('kept');
    expect(await statusWith('filed', 'hush-of-the-file')).toBe(202);
  });
});
