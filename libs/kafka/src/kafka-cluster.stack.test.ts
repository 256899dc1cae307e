import { expect, it } from 'vitest';
import { testCluster, writeRecords } from '#testing';
import { FILTER } from './index.js';

const threeRecords = [1, 2, 3].map((byte) => ({ value: Buffer.of(byte) }));

it('deletes records on a connection that has not looked the topic up', async () => {
  const kafka = await testCluster();
  await writeRecords(kafka, 'events', threeRecords);
  await kafka.close();

  await kafka.deleteBefore('events', new Map([[0, 2]]));
  expect(await kafka.progress(FILTER)).toMatchObject([{ low: 2, high: 3 }]);
});

it('gives the end of a topic while partitions are being counted', async () => {
  const kafka = await testCluster();
  await writeRecords(kafka, 'catalog', [{ key: 'a', value: Buffer.of(1) }]);
  const twentyTimes = async (ask) => {
    const answers = new Set();
    for (let time = 0; time < 20; time++) answers.add(await ask());
    return [...answers];
  };

  const [ends] = await Promise.all([
    twentyTimes(() => kafka.endOf('catalog', 0)),
    twentyTimes(() => kafka.recountPartitions()),
  ]);
  expect(ends).toEqual([1]);
});
