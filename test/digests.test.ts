import { expect, it } from 'vitest';
import { outfallForSuite, receiverForSuite, until } from '#testing';

const receiver = receiverForSuite();
const outfall = outfallForSuite(() => ({
  config: {
    sources: { app: { type: 'http' } },
    drains: {
      alert: { url: `${receiver.url}/alert`, match: 'log', format: 'papertrail', frequency: '1s' },
      counts: {
        url: `${receiver.url}/counts`,
        match: 'log',
        format: 'papertrail',
        frequency: '1s',
        count_only: true,
      },
      burst: { url: `${receiver.url}/burst`, match: 'log', frequency: '1s', min_count: 100 },
      silence: {
        url: `${receiver.url}/silence`,
        match: 'none',
        format: 'papertrail',
        frequency: '1s',
        inactivity: true,
      },
    },
  },
}));

const payloadsAt = (path: string) =>
  receiver.requests
    .filter((request) => request.path === path)
    .map(({ body }) => JSON.parse(new URLSearchParams(String(body)).get('payload')!));

it("sends Papertrail's alerts, and tells which events a drain skipped", async () => {
  const lines = ['one', 'two'].map((message) => ({
    event_id: message,
    type: 'log',
    data: { message, hostname: 'arthur' },
  }));
  await outfall.post('app', lines);

  const first = (path: string) => until(path, () => payloadsAt(path)[0]);
  expect(await first('/alert')).toMatchObject({
    frequency: '1 second',
    saved_search: { html_search_url: `${outfall.url}/console#/drains/alert` },
    events: [{ message: 'one', source_name: 'arthur' }, { message: 'two' }],
  });
  const { counts } = await first('/counts');
  expect(counts).toMatchObject([{ source_name: 'arthur' }]);
  expect(Object.values(counts[0].timeseries)).toEqual([2]);
  expect(await first('/silence')).toMatchObject({ events: [], saved_search: { name: 'silence' } });

  const story = await until('the story', async () => {
    const { stdout } = await outfall.cli('event', 'one');
    return stdout.includes('counts: ') && !stdout.includes(': waiting') && stdout;
  });
  expect(story).toMatch(/burst: skipped at \S+, because its interval had fewer matches than min_count/);
  expect(story).toMatch(/counts: delivered/);
  expect(payloadsAt('/burst')).toEqual([]);
});
