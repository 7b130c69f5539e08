// Compiles and runs examples/ and every `ts` block of the manual, against the built package and in one process.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileAndRun, manualBlocks, scratchFolder } from './support/programs.js';

const folder = scratchFolder('examples');
cpSync('examples', folder, { recursive: true });
for (const { name, line, code } of manualBlocks('.', 'ts|typescript')) {
  // With the lines before the block left blank, an error gives the line in the page.
  writeFileSync(join(folder, `${name}.ts`), '\n'.repeat(line) + code);
}
// For ppo.ts, which would train for minutes.
process.argv.push('--updates', '2', '--test-episodes', '1');
await compileAndRun(folder, ['test/envs/types.check.ts']);
