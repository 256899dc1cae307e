import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseDrain } from '#config';
import {
  describeConformance,
  isAlive,
  openTransport,
  sampleMessage,
  scriptReceiver,
  tempFolder,
  until,
} from '#testing';
import type { Cancellation } from '../transport.js';
import { command } from './command.js';

describeConformance(
  command,
  async () => {
    const receiver = scriptReceiver('receive');
    return {
      ...receiver,
      options: (_host, secret) => ({
        command: `${receiver.folder}/receive ${secret}`,
        env: { TOKEN: `${secret}2` },
      }),
    };
  },
  { usesNetwork: false },
);

async function run(options: object, data: unknown = {}, cancellation: Cancellation = {}) {
  const folder = tempFolder();
  const { send } = await openTransport(command, { ...options }, { configFolder: folder });
  return { folder, outcome: send(sampleMessage(7, JSON.stringify(data)), cancellation) };
}

describe('placeholders', () => {
  const value = `a  b'; touch x; '" $(touch y) \`touch z\` * \\ $HOME #root.id\n-n`;

  it.each([
    ['bare', `printf '[%s]' #root.data.s`],
    ['in single quotes', `printf '[%s]' '#root.data.s'`],
    ['in double quotes', `printf '[%s]' "#root.data.s"`],
    ['after quotes of the other kind', `: "it's" 'a "' \\'; printf '[%s]' #root.data.s`],
    [
      'in a substitution in quotes',
      `echo "$(printf '[%s]' '#root.data.s' > out)" > /dev/null; cat out; rm out`,
    ],
    ['after a comment', `true # it's #root.id\nprintf '[%s]' #root.data.s`],
    ['after arithmetic', `: $(( (1 + 2) << 3 ))\nprintf '[%s]' #root.data.s`],
    ['in a here-document', `cat <<END\n[#root.data.s]\nEND`],
    ['after a here-document', `: <<'END'\nit's\nEND\nprintf '[%s]' #root.data.s`],
    ['in a function', `f() { printf '[%s]' #root.data.s; }; f other`],
    ['in a list', ['printf', '[%s]', '#root.data.s']],
  ])('stay one word of text %s', async (_where, written) => {
    const { folder, outcome } = await run({ command: written }, { s: value });
    expect(await outcome).toEqual({ kind: 'delivered', answer: `[${value}]` });
    expect(readdirSync(folder)).toEqual([]);
  });

  it('give text, JSON, nothing, or themselves', async () => {
    const script = String.raw`printf '[%s]' #root.id $root.data #root.data.none \#root.id $OUTFALL_DRAIN $OUTFALL_MESSAGE_ID`;
    const { outcome } = await run({ command: script }, { a: [true] });
    expect((await outcome).answer).toBe('[7][{"a":[true]}][][#root.id][alerts][msg_7]');
  });

  it.each([
    ['echo $((#root.id + 1))', 'evaluate'],
    ['cat <<END\n$((#root.id))\nEND', 'evaluate'],
    [`cat <<'END'\n#root.id\nEND`, 'delimiter is quoted'],
    ['#root.data.program x', 'name of a program'],
    [['bin/#root.data.program'], 'name of a program'],
    [[], 'name of a program'],
    [' ', 'name of a program'],
  ])('are refused in %j', (written, cause) => {
    expect(() => parseDrain('command', { command: written }, [command])).toThrow(cause);
  });

  it('that no command line can carry are not retried', async () => {
    const outcomes = await Promise.all(
      ['a\0b', 'x'.repeat(3_000_000)].map(
        async (s) => (await run({ command: 'echo #root.data.s' }, { s })).outcome,
      ),
    );
    expect(outcomes.map(({ kind }) => kind)).toEqual(['one_refused', 'too_large']);
  });
});

describe('a child that misbehaves', () => {
  it('may flood its output and ignore its input', async () => {
    const { outcome } = await run(
      { command: 'yes | head -c 20000000 >&2; exit 2' },
      { s: 'x'.repeat(900_000) },
    );
    expect(await outcome).toEqual({
      kind: 'retry',
      unhealthy: true,
      error: 'exit status 2',
      answer: 'y\n'.repeat(2048).trim(),
    });
  });

  it('keeps its status when the timeout ends what it forked', async () => {
    const cancellation: Cancellation = {};
    const { folder, outcome } = await run({ command: 'sleep 100 & echo $$ $! > pids' }, {}, cancellation);
    const [shell, fork] = await until('the pids', () =>
      /(\d+) (\d+)\n/
        .exec(readFileSync(join(folder, 'pids'), 'utf8'))
        ?.slice(1)
        .map(Number),
    );
    await until('the shell to be reaped', () => expect(() => process.kill(shell!, 0)).toThrow() ?? true);
    expect(cancellation.onCancel!()).toMatchObject({ kind: 'delivered' });
    await outcome;
    await until('the fork to end', () => !isAlive(fork!));
  });

  it('is retried when it does not exist', async () => {
    const { outcome } = await run({ command: ['./missing'] });
    expect(await outcome).toMatchObject({ kind: 'retry', error: expect.stringContaining('ENOENT') });
  });
});

it('runs batch_command with the array', async () => {
  const { send } = await openTransport(command, { command: 'false', batch_command: 'echo #root.1.id; cat' });
  const events = [1, 2].flatMap((id) => sampleMessage(id).events);
  const [second, input] = (await send({ id: 'b', events, batched: true })).answer!.split('\n');
  expect([second, JSON.parse(input!).map(({ id }: { id: number }) => id)]).toEqual(['2', [1, 2]]);
});

it('batches only when asked to', () => {
  const batchOf = (options: object) =>
    parseDrain('command', { command: 'true', ...options }, [command]).policy.batch?.size;
  expect([{}, { batch_threshold: 3 }, { batch_command: 'true' }].map(batchOf)).toEqual([undefined, 100, 100]);
  expect(batchOf({ batch_command: null })).toBeUndefined();
});
