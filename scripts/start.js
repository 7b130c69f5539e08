// The first minute: compares three policies on small scenes, and records a flight to watch.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const SCENARIO = 'mixed:small';

const cli = (stdout, ...args) =>
  execFileSync(process.execPath, [CLI, ...args], { stdio: ['ignore', stdout, 'inherit'] });

// A new folder each time, since an evaluation never overwrites that of another build.
mkdirSync('out', { recursive: true });
const out = mkdtempSync(join('out', 'start-'));
const recording = join(out, 'sweep.json.gz');
const replay = join(out, 'replay.html');

cli('inherit', 'eval', '--scenario', SCENARIO, '--policy', 'greedy,sweep,mappo', '--seeds', '0-4', '--out', out);
console.log('Five seeds show only large leads. For small ones, give `caric-gym eval` more, as in --seeds 0-49.');
cli('ignore', 'run', '--scenario', SCENARIO, '--policy', 'sweep', '--record', recording);
cli('ignore', 'view', recording, '--out', replay);
console.log(`Replay: ${replay}\nOpen both in a browser. They need no network.`);
