import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResults } from '../../evaluation/index.js';
import { cli, tempDir } from '../support/cli.js';
import { backgroundCli } from '../support/redis.js';
import { write, writeWall } from '../support/sweeps.js';

test('a rerun confirms a moved project, and names the missions of a policy that is not repeatable', async () => {
  const root = tempDir();
  const [dir, moved] = [join(root, 'a'), join(root, 'b')];
  mkdirSync(dir);
  const policy = write(
    dir,
    'named.mjs',
    `console.log('loading');
     const position = [0, 0, Number(process.env.CLIMB_M ?? 2)];
     export default { name: '=1+1', drone: ({ self }) => ({ act: () => (self === 'ex' ? { flight: { position } } : {}) }) };`,
  );
  const wall = writeWall(dir, { name: '</script><b>' });
  const first = cli(
    'eval',
    '--scenario',
    wall,
    '--policy',
    policy,
    '--seeds',
    '5',
    '--out',
    join(dir, 'out'),
    '--json',
  );
  expect(JSON.parse(first.stdout)).toEqual(readResults(join(dir, 'out')));
  expect(readFileSync(join(dir, 'out', 'results.csv'), 'utf8')).toContain(`\n"'=1+1",</script><b>,5,ok,`);
  renameSync(dir, moved);

  const rerun = ['eval', '--rerun', join(moved, 'out', 'manifest.json')];
  expect(cli(...rerun)).toMatchObject({ status: 0, stdout: expect.stringContaining('Confirmed') });
  const other = backgroundCli(rerun, { CLIMB_M: '3' });
  expect(await other.exited).toBe(1);
  expect(other.output()).toContain('1 of 1 missions differ.\n  =1+1 on </script><b>, seed 5');
});
