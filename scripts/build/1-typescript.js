// Emits JavaScript and declarations. `npm run typecheck` does the checking.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tsc } from '../support/tsc.js';

tsc('--noCheck');
chmodSync('dist/cli/main.js', 0o755);

// What is left of a deleted source would be packed, and would make the code's hash differ from a fresh build's.
for (const file of readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
  const stem = file.slice(0, -'.d.ts'.length);
  if (!existsSync(`${stem}.ts`)) for (const suffix of ['.d.ts', '.js']) rmSync(join('dist', stem + suffix));
}
