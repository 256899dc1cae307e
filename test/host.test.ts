import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outfallForSuite, until } from '#testing';

const outfall = outfallForSuite(() => ({
  config: {
    sources: { app: { type: 'http' } },
    drainformats: { short: '{{.AppName}}[{{.InstanceIndex}}]: {{.Text}}' },
    drains: {
      'all-apps': { type: 'file', path: 'logs/apps.log', prefix: 'apptail', format: 'short' },
      note: {
        type: 'command',
        match: 'note',
        command: `echo "one #root.data.n" >> notes`,
        batch_command: 'echo "from #root.0.data.n" >> notes',
        batch_threshold: 5,
      },
      stuck: { type: 'command', match: 'stuck', command: 'sleep 100', timeout: '200ms', retries: 0 },
    },
  },
}));

const untilFile = (name: string, text: string) =>
  until(`${name} to hold ${text}`, () => readFileSync(join(outfall.folder, name), 'utf8') === text);

it('writes a named format to a file, in order', async () => {
  const texts = Array.from({ length: 2000 }, (_, n) => `line ${n}`);
  await outfall.post(
    'app',
    texts.map((text) => ({ type: 'apptail.7', data: { app_name: 'shop', instance_index: 0, text } })),
  );
  await untilFile('logs/apps.log', texts.map((text) => `shop[0]: ${text}\n`).join(''));
  expect((await outfall.cli('drain', 'list')).stdout).toMatch(/all-apps +file/);
});

it('runs a command for each of a few events, and once for many', async () => {
  const notes = (...numbers: number[]) =>
    outfall.post(
      'app',
      numbers.map((n) => ({ type: 'note', data: { n } })),
    );
  await notes(1, 2);
  await untilFile('notes', 'one 1\none 2\n');
  await notes(3, 4, 5, 6, 7);
  await expect(untilFile('notes', 'one 1\none 2\nfrom 3\n')).resolves.toBe(true);
});

it('ends a command at its timeout, and says so', async () => {
  await outfall.post('app', { type: 'stuck', event_id: 'stuck-1' });
  await until('its dead letter', async () => (await outfall.sql('SELECT 1 FROM dead_letters')).length === 1);
  const story = await until('its story', async () => {
    const { stdout } = await outfall.cli('event', 'stuck-1');
    return stdout.includes('dead-lettered') && stdout;
  });
  expect(story).toContain('timeout');
});
