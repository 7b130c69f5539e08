import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import type { Curves } from '../../viewer/page.js';
import { cli, tempDir } from '../support/cli.js';

const OLD_RUN = packagePath('test', 'fixtures', 'releases', '0.1.0', 'written', 'run');

function curvesIn(path: string): Curves {
  const [, data] = /type="application\/gzip">([^<]*)/.exec(readFileSync(path, 'utf8'))!;
  return JSON.parse(gunzipSync(Buffer.from(data, 'base64')).toString());
}

test('a run with `--set` and one of an old release share a page, which marks the best of each and says how they differ', () => {
  const [run, out] = [tempDir(), join(tempDir(), 'both.html')];
  const config = join(OLD_RUN, '..', '..', 'inputs', 'train.yaml');
  const trained = cli(
    'train',
    '--config',
    config,
    '--set',
    'ppo.maxGradNorm=0.25',
    '--set',
    'seed=1',
    '--out',
    run,
    '--workers',
    '1',
    '--json',
  );
  expect(trained.status, trained.stderr).toBe(0);
  expect(readFileSync(join(run, 'events.out.tfevents.caric-gym'), 'latin1')).toMatch(/hparams.*ppo\.maxGradNorm/s);

  expect(cli('curves', run, OLD_RUN, '--out', out).status).toBe(0);
  const { runs } = curvesIn(out);
  const { update, validationQ } = JSON.parse(trained.stdout).best;
  expect(runs[0].marked).toMatchObject({ update, validationQ });
  expect(runs[1].marked).toMatchObject({ phase: 'validation' });
  expect(runs.map(({ facts }) => facts!['ppo.maxGradNorm'])).toEqual(['0.25', '1']);
  expect(runs[0].facts).not.toHaveProperty('seed');
});

test('a folder that is no run, a damaged log and an output that is no page are refused', () => {
  const [damaged, out] = [tempDir(), join(tempDir(), 'page')];
  cpSync(OLD_RUN, damaged, { recursive: true });
  const log = join(damaged, 'metrics.jsonl');
  writeFileSync(log, readFileSync(log, 'utf8').replace('"ppo"', 'null'));
  for (const [folder, name, message] of [
    [tempDir(), `${out}.html`, 'Name a folder that `caric-gym train` has written'],
    [damaged, `${out}.html`, 'is damaged: line 2'],
    [OLD_RUN, `${out}.png`, 'end the name in .html'],
  ]) {
    expect(cli('curves', folder, '--out', name)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
});
