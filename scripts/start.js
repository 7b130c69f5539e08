// The first minute: compares three policies on a task, and records a usual flight of the learned one.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TASK = ['--task', 'team-v2'];

const cli = (stdout, ...args) =>
  execFileSync(process.execPath, [CLI, ...args], { stdio: ['ignore', stdout, 'inherit'] });

// A new folder each time, since an evaluation never overwrites that of another build.
mkdirSync('out', { recursive: true });
const out = mkdtempSync(join('out', 'start-'));
const recording = join(out, 'mappo-voxels.json.gz');
const replay = join(out, 'replay.html');

cli('inherit', 'eval', ...TASK, '--policy', 'reactive,mappo-voxels,sweep', '--seeds', '0-11', '--out', out);
console.log('Twelve scenes show only large leads. For small ones, give `caric-gym eval` more, as in --seeds 0-199.');

const { missions } = JSON.parse(readFileSync(join(out, 'results.json'), 'utf8'));
const learned = missions.filter(({ policy }) => policy === 'mappo-voxels').sort((a, b) => a.q - b.q);
const { seed } = learned[(learned.length - 1) >> 1];
cli('ignore', 'run', ...TASK, '--policy', 'mappo-voxels', '--seed', String(seed), '--record', recording);
cli('ignore', 'view', recording, '--out', replay);
console.log(
  `Replay of the median mission of mappo-voxels, seed ${seed}: ${replay}\nOpen both in a browser. They need no network.`,
);
