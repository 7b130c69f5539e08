import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResults } from '../../evaluation/index.js';
import { readRecording } from '../../viewer/index.js';
import { cli, tempDir } from '../support/cli.js';

const SCENE = 'crane:tiny:budgetS=12';

test('run and eval fly the same mission under --physics, and every file names it', () => {
  const dir = tempDir();
  const [recording, out] = [join(dir, 'flight.json.gz'), join(dir, 'out')];
  const run = JSON.parse(
    cli('run', '--scenario', SCENE, '--policy', 'greedy', '--physics', 'gazebo', '--json', '--record', recording)
      .stdout,
  );
  const sweep = ['eval', '--scenario', SCENE, '--policy', 'greedy', '--seeds', '0', '--workers', '1', '--out', out];
  expect(cli(...sweep, '--physics', 'gazebo').stdout).toContain('Physics: gazebo.');
  expect(run.physics).toBe('gazebo');
  expect(readRecording(recording).physics).toBe('gazebo');
  expect(readResults(out)).toMatchObject({
    physics: 'gazebo',
    missions: [{ physics: 'gazebo', metrics: { trajectoryHash: run.trajectoryHash } }],
  });
  expect(readFileSync(join(out, 'results.csv'), 'utf8')).toMatch(/,physics,run,.*\n.*,gazebo,/);
  expect(cli(...sweep).stderr).toContain('was flown under gazebo physics');
  expect(cli('eval', '--rerun', out, '--workers', '1').stdout).toContain('Confirmed');
});
