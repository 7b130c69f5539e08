import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { resultsCsv } from '../../evaluation/csv.js';
import { MissionMeter } from '../../evaluation/meter.js';
import { missionMetricsSchema } from '../../evaluation/mission-result.js';
import { readResults } from '../../evaluation/results-file.js';
import { packagePath } from '../../src/core/package.js';
import { fly, missionOf, twoWalls } from '../support/missions.js';

test("the bytes of messages, gossip and keyframes are counted apart, with the station's in the totals alone", () => {
  const mission = missionOf(twoWalls());
  const meter = new MissionMeter(mission.scene.budgetS);
  const messages = [
    { topic: 'note', data: 'abc' },
    { topic: 'gossip/have', data: new Int32Array(5) },
  ];
  fly(mission, 2, { a: { messages }, gcs: { messages } }, () => meter.onTick(mission));
  const metrics = missionMetricsSchema.parse(meter.finish(mission, new Float32Array(4)).metrics);
  const { keyframeBytes } = mission.status()[0];
  expect(keyframeBytes).toBeGreaterThan(0);
  expect([metrics, ...metrics.drones]).toMatchObject([
    { messageBytes: 120, gossipBytes: 800, keyframeBytes, bytesSent: 920 + keyframeBytes },
    { messageBytes: 60, gossipBytes: 400, keyframeBytes, bytesSent: 460 + keyframeBytes },
    { messageBytes: 0, gossipBytes: 0, keyframeBytes: 0, bytesSent: 0 },
  ]);
});

test('results that have only the total of bytes open, and leave the columns of its parts empty', () => {
  const { missions } = readResults(
    packagePath('test', 'fixtures', 'releases', '0.2.0', 'written', 'eval', 'results.json'),
  );
  const [row] = Papa.parse(resultsCsv(missions), { header: true }).data;
  const bytesSent = String(missions[0].metrics!.bytesSent);
  expect(row).toMatchObject({ bytesSent, messageBytes: '', gossipBytes: '', keyframeBytes: '' });
});
