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
