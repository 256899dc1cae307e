import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { freePort } from '#local-stack';
import { needs, outfallForSuite, startDatagramReceiver, startStreamReceiver, until } from '#testing';
import { startRedis, startRsyslog } from '../libs/testing/src/daemons.js';
import { startSmtpReceiver } from '../libs/testing/src/smtp-receiver.js';
import { numbered } from './support.js';

const ports: Record<string, number> = {};
const APP_LINE = '{{.HumanTime}} - {{.AppName}}: {{.Text}}';
const mail = { from: 'outfall@example.com', to: 'ops@example.com' };

const DRAINS = {
  system: ['udp', { prefix: 'systail.kato' }],
  relay: ['udp', { prefix: 'systail.dea', format: 'systail-relay' }],
  apps: ['tcp', { prefix: 'apptail.7' }],
  inline: ['tcp', { prefix: 'apptail.7', format: APP_LINE }],
  named: ['tcp', { prefix: 'apptail.7', format: 'simplefmt' }],
  events: ['tcp', { prefix: 'event' }],
  json: ['tcp', { prefix: 'event.dea_start', format: 'json' }],
  raw: ['tcp', { prefix: 'event.dea_start', format: 'raw' }],
  history: ['redis', { prefix: 'event.kato_action', format: 'json', key: 'kato_history', limit: 2 }],
  siem: ['syslog+tcp', { match: 'log' }],
  stream: ['tcp', { match: 'outage', format: '{{.n}}' }],
  datagrams: ['udp', { match: 'outage', format: '{{.n}}' }],
  stalled: ['tcp', { match: 'bulk', format: '{{.n}} {{.Text}}', timeout: '1s' }],
  digest: ['smtp', { ...mail, match: 'disk', frequency: '1s' }],
} as const;

const outfall = outfallForSuite(async () => {
  const drains = {
    short: { type: 'file', path: 'short.log', prefix: 'apptail.8', format: APP_LINE },
    debug: { type: 'file', path: 'debug.log', prefix: 'apptail.8', format: 'simplefmt', overwrite: 1 },
  };
  for (const [name, [scheme, options]] of Object.entries(DRAINS)) {
    ports[name] = await freePort();
    drains[name] = { url: `${scheme}://127.0.0.1:${ports[name]}`, ...options };
  }
  const drainformats = {
    simplefmt: APP_LINE,
    'systail-relay': '{{.HumanTime}} - {{.Name}}@{{.NodeID}} -- {{.Text}}',
  };
  return { config: { sources: { app: { type: 'http' } }, drainformats, drains } };
});

const listen = (name: string) => startStreamReceiver({ port: ports[name] });
const firstText = (receiver) =>
  until('a record', () => receiver.received().find((text) => text.endsWith('\n')));
const statusShows = (name: string, pattern: RegExp) =>
  until(`${name} to show ${pattern}`, async () =>
    pattern.test((await outfall.cli('drain', 'status', name)).stdout),
  );

describe('a receiver that was written for Logyard gets', () => {
  const HumanTime = '2026-02-03T09:15:00-05:00';

  it('system logs over UDP, in the default format or a saved one', async () => {
    const receivers = [await startDatagramReceiver(ports.system), await startDatagramReceiver(ports.relay)];
    const line = (Name, Text) => ({
      type: `systail.${Name}.192.0.2.4`,
      data: { Name, Text, HumanTime, NodeID: '192.0.2.4' },
    });
    await outfall.post('app', [line('kato', 'role added'), line('dea', 'heartbeat')]);
    expect(await Promise.all(receivers.map(firstText))).toEqual([
      'kato@192.0.2.4: role added\n',
      `${HumanTime} - dea@192.0.2.4 -- heartbeat\n`,
    ]);
  });

  it("an application's logs, in the default format, an inline one or a saved one", async () => {
    const receivers = await Promise.all(['apps', 'inline', 'named'].map(listen));
    const data = {
      HumanTime,
      AppName: 'shop',
      AppID: 7,
      Source: 'staging',
      InstanceIndex: 0,
      Text: "'shop' is up",
    };
    await outfall.post('app', { type: 'apptail.7', data });
    expect(await Promise.all(receivers.map(firstText))).toEqual([
      `${HumanTime} staging.0: 'shop' is up\n`,
      `${HumanTime} - shop: 'shop' is up\n`,
      `${HumanTime} - shop: 'shop' is up\n`,
    ]);
  });

  it("an application's logs in a file, appended or overwritten", async () => {
    const paths = ['short.log', 'debug.log'].map((name) => join(outfall.folder, name));
    for (const path of paths) writeFileSync(path, 'old\n');
    await outfall.post('app', { type: 'apptail.8', data: { HumanTime, AppName: 'blog', Text: 'ready' } });
    const texts = () => paths.map((path) => readFileSync(path, 'utf8'));
    await until('both files', () => texts().every((text) => text.includes('ready')));
    expect(texts()).toEqual([`old\n${HumanTime} - blog: ready\n`, `${HumanTime} - blog: ready\n`]);
  });

  it('cloud events as text, as JSON, or after their key', async () => {
    const receivers = await Promise.all(['events', 'json', 'raw'].map(listen));
    const data =
      '{"Type":"dea_start","Desc":"Starting shop","Severity":"INFO","Info":{"app_id":7},' +
      '"Process":"dea","UnixTime":1770128100,"NodeID":"192.0.2.4"}';
    await outfall.post('app', `{"type":"event.dea_start","data":${data}}`);
    expect(await Promise.all(receivers.map(firstText))).toEqual([
      'dea_start@192.0.2.4: Starting shop -- via dea\n',
      `${data}\n`,
      `event.dea_start ${data}\n`,
    ]);
  });

  it.runIf(needs('redis-server'))('a history in Redis, newest first', async () => {
    const [{ client }] = await Promise.all([startRedis({ port: ports.history }), listen('events')]);
    await outfall.post(
      'app',
      numbered(3, 0, (n) => ({ type: 'event.kato_action', event_id: `action${n}` })),
    );
    await until('the last action', async () => (await client.lindex('kato_history', 0)) === '{"n":2}\n');
    expect(await client.lrange('kato_history', 0, -1)).toEqual(['{"n":2}\n', '{"n":1}\n']);
  });
});

it.runIf(needs('rsyslogd'))('brings a log line to rsyslogd', async () => {
  const { records } = await startRsyslog(ports.siem);
  const data = {
    hostname: 'db2',
    program: 'backup',
    facility: 'cron',
    severity: 'error',
    message: 'no\nroom',
  };
  await outfall.post('app', { type: 'log', data });
  const record = await until('a record', () => records()[0]);
  expect(record.slice(1)).toEqual(['cron', 'err', 'db2', 'backup', '-', 'log', 'no\\nroom']);
});

it('keeps what comes while TCP and UDP receivers restart, and says sent', async () => {
  const start = () => Promise.all([listen('stream'), startDatagramReceiver(ports.datagrams)]);
  const post = (count, from) =>
    outfall.post(
      'app',
      numbered(count, from, () => ({ type: 'outage' })),
    );
  const before = await start();
  await post(1, 0);
  expect(await Promise.all(before.map(firstText))).toEqual(['0\n', '0\n']);
  await until('history to say sent', async () => {
    const { stdout } = await outfall.cli('event', 'e0');
    return /stream.*\bsent\b/.test(stdout) && /datagrams.*\bsent\b/.test(stdout);
  });

  await before[0].hangUp();
  await Promise.all(before.map(({ stop }) => stop()));
  // Few enough for the UDP receiver's buffer, in case this process stalls while they come.
  await post(100, 1);
  await Promise.all(['stream', 'datagrams'].map((name) => statusShows(name, /RETRYING[^]*ECONNREFUSED/)));

  const expected = Array.from({ length: 100 }, (_, n) => `${n + 1}\n`).join('');
  for (const { received } of await start()) {
    await until('the last event', () => received().join('').endsWith('100\n'), 60_000);
    expect(received().join('')).toBe(expected);
  }
  await statusShows('stream', /RUNNING/);
});

it('times out on a TCP peer that stops reading, reconnects, and loses no line', async () => {
  const receiver = await listen('stalled');
  receiver.behave('hang');
  const message = 'x'.repeat(100_000);
  const events = numbered(200, 1000, (n) => ({ type: 'bulk', data: { n, message } }));
  await outfall.post('app', events);
  await statusShows('stalled', /RETRYING[^]*timeout/);
  await until('a second connection', () => receiver.hanging() > 1);

  receiver.behave('accept');
  await until(
    'every line',
    () => new Set(receiver.lines().map((line) => parseInt(line))).size === 200,
    60_000,
  );
  expect(new Set(receiver.lines().map((line) => line.length))).toEqual(new Set([100_005]));
});

it('emails a digest', async () => {
  const { mails } = await startSmtpReceiver({}, ports.digest);
  await outfall.post('app', { type: 'disk', entity_id: 'db2', data: { message: 'is full' } });
  expect(await until('an email', () => mails[0])).toMatchObject({
    recipients: [mail.to],
    subject: 'digest: 1 event in 1 second',
    text: expect.stringContaining('disk db2 from app: is full\n'),
  });
});
