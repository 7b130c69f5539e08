import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../evaluation/index.js';
import { tempDir } from '../support/cli.js';
import { write, writeWall } from '../support/sweeps.js';

test('a folder is refused, and kept whole, once a file that the policy reads has changed', async () => {
  const dir = tempDir();
  const weights = write(dir, 'weights.json', '2');
  const policy = write(
    dir,
    'mine.mjs',
    `import { readFileSync } from 'node:fs';
    const heightM = JSON.parse(readFileSync(${JSON.stringify(weights)}, 'utf8'));
    export default {
      name: 'mine',
      drone: () => ({ act: ({ odometry: { position: [x, y] } }) => ({ flight: { position: [x, y, heightM] } }) }),
    };`,
  );
  const out = join(dir, 'out');
  const options = { policies: [policy], scenarios: [writeWall(dir)], seeds: '0-1', workers: 1, out };
  const first = await evaluate(options);
  expect((await evaluate(options)).missions).toEqual(first.missions);

  const stored = readFileSync(join(out, 'results.json'), 'utf8');
  write(dir, 'weights.json', '3');
  await expect(evaluate(options)).rejects.toThrow(/holds another evaluation: mine now flies differently on seed/);
  expect(readFileSync(join(out, 'results.json'), 'utf8')).toBe(stored);
});
