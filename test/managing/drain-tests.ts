import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DrainServiceService as drains } from '#contracts';
import { addDrain, call, outfall, receiver, refusal, requestsTo } from './scene.js';

const headersOf = ({ headers }) => Object.fromEntries(headers.map(({ name, value }) => [name, value]));

describe('a test of a drain', () => {
  it('shows the request that the receiver got, with secrets masked, and its answer', async () => {
    // A pin of digits would now and then be masked in the event's time too.
    await addDrain('probed', { url: `${receiver.url}/probed/path-s3cret`, headers: { 'x-pin': 'Q7' } });
    const event = '{"type":"other","data":{"n":9007199254740993}}';
    const { request, answer, selected } = await call(drains.testDrain, { name: 'probed', event });
    const [received] = requestsTo('/probed/path-s3cret');
    expect(String(received.body)).toContain('{"n":9007199254740993}');
    expect(received.headers['x-pin']).toBe('Q7');
    expect(request).toMatchObject({ method: 'POST', url: `${receiver.url}/***`, body: received.body });
    expect(headersOf(request)).toMatchObject({
      'x-pin': '***',
      'webhook-id': received.headers['webhook-id'],
    });
    expect(answer).toMatchObject({ outcome: 'delivered', status: 200, body: 'this is /probed/***' });
    expect(selected).toBe(false);
  });

  it('renders unsaved options in a dry run, and sends nothing', async () => {
    const options = { format: 'papertrail', frequency: '1 minute' };
    const request = { name: 'filed', options, updateMask: Object.keys(options), dryRun: true };
    const before = receiver.requests.length;
    const test = await call(drains.testDrain, request);
    expect(decodeURIComponent(String(test.request.body))).toMatch(/^payload=.*"frequency":"1.minute"/);
    expect([test.answer, test.selected, receiver.requests.length]).toEqual([undefined, true, before]);
    expect((await call(drains.getDrain, { name: 'filed' })).drain.options).not.toContain('papertrail');
  });

  it('runs on the host for a file, which it does not empty', async () => {
    const path = join(outfall.folder, 'tested.log');
    const options = { type: 'file', path: 'tested.log', overwrite: true, format: '{{.Text}}' };
    await call(drains.testDrain, { options, dryRun: true });
    expect(existsSync(path)).toBe(false);
    writeFileSync(path, 'earlier\n');
    await call(drains.testDrain, { options, event: '{"message":"later"}' });
    expect(readFileSync(path, 'utf8')).toBe('earlier\nlater\n');
  });

  it('is only a dry run where clients pull, and takes one good event', async () => {
    const pulled = { options: { type: 'sse', format: 'raw' }, event: '{"n":1}' };
    expect(String((await call(drains.testDrain, { ...pulled, dryRun: true })).request.body)).toBe('{"n":1}');
    expect(await refusal(drains.testDrain, pulled)).toMatch(/^FAILED_PRECONDITION .*dry run/);
    for (const event of ['{"n":', '{}{}'])
      expect(await refusal(drains.testDrain, { name: 'filed', event })).toMatch(/^INVALID_ARGUMENT event: /);
  });

  it('exits 1 in the terminal when the receiver refuses', async () => {
    const { code, stdout } = await outfall.cli('drain', 'test', '--new', 'draft', `${receiver.url}/refusing`);
    expect(stdout).toMatch(
      /^POST http[^]*"event_type":"outfall.test"[^]*Failed after \d+ ms, with status 400/,
    );
    expect(code).toBe(1);
  });
});
