// Follows docs/tutorial.md at a small size: saves its files, and runs its commands.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { manualBlocks } from './support/programs.js';

const blocksOf = (language) =>
  manualBlocks('.', language).flatMap(({ name, code }) => (name.startsWith('docs-tutorial.md') ? code : []));
const smaller = (text) => text.replace(/(updates|missions): \d+/g, '$1: 2').replace(/--seeds 0-\d+/, '--seeds 0-2');

// A reader comes from the README, and a command refuses a folder that holds another's results.
const outsOf = (page) => readFileSync(page, 'utf8').match(/--out \S+/g);
const taken = outsOf('docs/tutorial.md').filter((out) => outsOf('README.md').includes(out));
if (taken.length > 0) throw new Error(`The README uses ${taken.join(', ')} too.`);

const folder = mkdtempSync(join(tmpdir(), 'caric-tutorial-'));
try {
  for (const code of blocksOf('ts|yaml')) writeFileSync(join(folder, /^\S+ (\S+)/.exec(code)[1]), smaller(code));
  for (const line of smaller(blocksOf('sh').join('')).trim().split('\n')) {
    console.log(`> ${line}`);
    const words = line.replace('npx caric-gym ', '').split(' ');
    execFileSync(process.execPath, [resolve('dist/cli/main.js'), ...words], { cwd: folder, stdio: 'inherit' });
  }
  const lacking = ['reactive.html', 'cranes-0/report.html', 'cranes-compare/report.html', 'mine.html'].filter(
    (page) => !existsSync(join(folder, 'out', page)),
  );
  if (lacking.length > 0) throw new Error(`The tutorial did not write ${lacking.join(', ')}.`);
} finally {
  rmSync(folder, { recursive: true });
}
