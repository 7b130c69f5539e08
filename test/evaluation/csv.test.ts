import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { resultsCsv } from '../../evaluation/csv.js';
import { failedMission, madeUpMission } from '../support/results.js';

const rowsOf = (csv: string) => Papa.parse<Record<string, string>>(csv, { header: true, skipEmptyLines: true }).data;

test.each(['=1+1', '+1', '-2+3', '@SUM(A1)', '\t=1', ' =1', '=1+1\nmore', '=HYPERLINK("a","b")'])(
  'a spreadsheet takes %j for text',
  (text) => {
    const [row] = rowsOf(resultsCsv([failedMission(text, text, 0, text)]));
    expect([row.policy, row.scenario, row.error]).toEqual(Array(3).fill(`'${text}`));
    expect(row).toMatchObject({ status: 'failed', q: '0', qKeep: '' });
  },
);

test.each(['</script><b>', 'a,"b"\nc', 'grúa 港'])('%j comes back as it was', (text) => {
  expect(rowsOf(resultsCsv([madeUpMission(text, text, 3, 250)]))).toMatchObject([
    { policy: text, scenario: text, seed: '3', q: '250', reachableShare: '0.25', lossUnseen: '450' },
  ]);
});

test('each figure stands in the column of its name', () => {
  const mission = madeUpMission('p', 's', 3, 250);
  const metrics = mission.metrics!;
  Object.assign(metrics, { qForfeit: 11, qKeep: 12, crashes: 2, trajectoryHash: 'abc' });
  Object.assign(metrics, { messageBytes: 1000, gossipBytes: 11_000, keyframeBytes: 40_000 });
  metrics.loss = { unseen: 1, blurred: 2, coarse: 3, undelivered: 4, forfeited: 5 };
  metrics.drones.push({ ...metrics.drones[0], idleS: 1, scoringS: 2, distanceM: 3 });
  const [row] = rowsOf(resultsCsv([mission]));
  const figures = {
    ...{ qForfeit: 11, qKeep: 12, reachableQ: 1000, detected: 313, points: 2000, crashes: 2, bytesSent: 52_000 },
    ...{ messageBytes: 1000, gossipBytes: 11_000, keyframeBytes: 40_000 },
    ...{ meanQuality: 0.8, meanBlurQuality: 0.9, meanResolutionQuality: 0.89, simSeconds: 120 },
    ...{ lossUnseen: 1, lossBlurred: 2, lossCoarse: 3, lossUndelivered: 4, lossForfeited: 5 },
    ...{ idleS: 10, scoringS: 82, distanceM: 213, wallS: 2, plannerCpuS: 1.5 },
  };
  expect(Object.fromEntries(Object.keys(figures).map((column) => [column, Number(row[column])]))).toEqual(figures);
});
