import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseDrain } from '#config';
import { describeConformance, findProgram, needs, openTransport, sampleMessage, tempFolder } from '#testing';
import type { Cancellation } from '../transport.js';
import { file } from './file.js';

describeConformance(
  file,
  async () => {
    const path = join(tempFolder(), 'out.log');
    return {
      options: () => ({ url: `file://${path}` }),
      behave: (mood) => (mood === 'fail' ? mkdirSync(path) : rmSync(path, { recursive: true, force: true })),
      received: () => [readFileSync(path, 'utf8')],
    };
  },
  { moods: ['fail'], usesNetwork: false, hasSecrets: false },
);

async function setUp(options: object = {}, before?: string) {
  const folder = tempFolder();
  const path = join(folder, 'out.log');
  if (before !== undefined) writeFileSync(path, before);
  const opened = await openTransport(
    file,
    { path: 'out.log', format: '{{.Text}}', ...options },
    { configFolder: folder },
  );
  const write = (message: string, cancellation?: Cancellation) =>
    opened.send(sampleMessage(1, JSON.stringify({ message })), cancellation);
  return { folder, path, write, text: (name = 'out.log') => readFileSync(join(folder, name), 'utf8') };
}

it.each([
  [{}, 'old\n', 'old\na\nb\n'],
  [{}, 'half a li', 'half a li\na\nb\n'],
  [{ overwrite: 1 }, 'old\n', 'a\nb\n'],
  [{ overwrite: 'T' }, 'old', 'a\nb\n'],
])('with %j, turns %j into %j', async (options, before, after) => {
  const { write, text } = await setUp(options, before);
  await Promise.all([write('a'), write('b')]);
  expect(text()).toBe(after);
});

it('overwrites once, and not again when a pause or an edit opens the drain anew', async () => {
  const { path, write, text } = await setUp({ overwrite: true }, 'old\n');
  await write('a');
  const resumed = await setUp({ overwrite: true, path });
  await resumed.write('b');
  expect(text()).toBe('a\nb\n');
});

it('makes a private file and its folder, and one line of an event', async () => {
  const { folder, write, text } = await setUp({ path: 'new/out.log' });
  await write('a\nb');
  expect(text('new/out.log')).toBe('a\\nb\n');
  expect(statSync(join(folder, 'new/out.log')).mode & 0o777).toBe(0o600);
});

describe.runIf(needs('logrotate'))('with logrotate', () => {
  it.each(['create', 'nocreate', 'copytruncate'])('follows %s', async (mode) => {
    const { folder, path, write, text } = await setUp({ overwrite: true });
    writeFileSync(join(folder, 'rotate.conf'), `${path} {\nrotate 1\n${mode}\n}\n`, { mode: 0o600 });
    await write('before');
    execFileSync(findProgram('logrotate')!, ['-f', '-s', 'state', 'rotate.conf'], { cwd: folder });
    await write('after');
    expect([text('out.log.1'), text()]).toEqual(['before\n', 'after\n']);
  });
});

it.runIf(existsSync('/dev/full'))('retries on a full disk', async () => {
  const { path, write } = await setUp();
  symlinkSync('/dev/full', path);
  expect(await write('a')).toMatchObject({ kind: 'retry', error: expect.stringContaining('no space') });
});

it('takes back the half line that filled the disk', async () => {
  const { path, write, text } = await setUp({}, 'old\n');
  const probe = await open(path);
  await probe.close();
  const prototype = Object.getPrototypeOf(probe);
  const realWrite = prototype.write;
  const spy = vi
    .spyOn(prototype, 'write')
    .mockImplementationOnce(function (this: unknown, bytes) {
      return realWrite.call(this, (bytes as Buffer).subarray(0, 2));
    })
    .mockRejectedValueOnce(new Error('ENOSPC'));
  onTestFinished(() => spy.mockRestore());
  expect(await write('whole')).toMatchObject({ kind: 'retry' });
  expect(text()).toBe('old\n');
  await write('whole');
  expect(text()).toBe('old\nwhole\n');
});

it('lets go of a pipe that is not read', async () => {
  const { path, write } = await setUp();
  execFileSync('mkfifo', [path]);
  expect(await write('a')).toMatchObject({ kind: 'retry', error: expect.stringContaining('ENXIO') });

  const pipe = await open(path, 'r+');
  onTestFinished(() => pipe.close());
  const cancellation: Cancellation = {};
  const outcome = write('x'.repeat(500_000), cancellation);
  await pipe.read(Buffer.alloc(1));
  cancellation.onCancel!();
  expect(await outcome).toMatchObject({ kind: 'retry' });
});

it.each([
  [{ url: 'file://out.log' }, 'three slashes'],
  [{ url: 'file:///x.log?filter=apptail&overwrite=1' }, 'prefix: "apptail", overwrite: "1"'],
  [{ url: 'file:///x.log?' }, 'no "?"'],
  [{ url: 'file:///x.log', path: 'y' }, 'not both'],
  [{}, 'is required'],
])('refuses %j', (options, cause) => {
  expect(() => parseDrain('file', options, [file])).toThrow(cause);
});
