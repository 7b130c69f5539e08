// The first minute: compares three policies on a task, and records a flight of the learned one.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TASK = ['--task', 'team-v1'];

const cli = (stdout, ...args) =>
  execFileSync(process.execPath, [CLI, ...args], { stdio: ['ignore', stdout, 'inherit'] });

// A new folder each time, since an evaluation never overwrites that of another build.
mkdirSync('out', { recursive: true });
const out = mkdtempSync(join('out', 'start-'));
const recording = join(out, 'mappo-voxels.json.gz');
const replay = join(out, 'replay.html');

cli('inherit', 'eval', ...TASK, '--policy', 'reactive,mappo-voxels,sweep', '--seeds', '0-11', '--out', out);
console.log('Twelve scenes show only large leads. For small ones, give `caric-gym eval` more, as in --seeds 0-199.');
cli('ignore', 'run', ...TASK, '--policy', 'mappo-voxels', '--record', recording);
cli('ignore', 'view', recording, '--out', replay);
console.log(`Replay: ${replay}\nOpen both in a browser. They need no network.`);
