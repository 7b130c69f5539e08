// Keeps what users of a release rely on, for check.js. Usage: node scripts/release/freeze.js BUILT_CHECKOUT
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { manualBlocks } from '../support/programs.js';
import { COMMANDS, outcomeOf, WRITTEN } from './commands.js';

const checkout = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
const folder = resolve('test', 'fixtures', 'releases', version);
rmSync(folder, { recursive: true, force: true });
const copy = (from, to) => cpSync(from, join(folder, to), { recursive: true });

// `programs` are run. To keep the check short, those of the manual are only compiled, with the rest of `types`.
for (const name of readdirSync(join(checkout, 'examples'))) {
  if (name.endsWith('.ts')) copy(join(checkout, 'examples', name), join('programs', name));
}
copy(join(checkout, 'test/envs/types.check.ts'), 'types/types.check.ts');
copy(join(checkout, 'python/tests/test_envs.py'), 'python/test_envs.py');
copy(join(checkout, 'api/flags.txt'), 'flags.txt');
for (const [language, place, extension] of [
  ['ts', 'types', 'ts'],
  ['python', 'python', 'py'],
]) {
  for (const { name, code } of manualBlocks(checkout, language)) {
    writeFileSync(join(folder, place, `${name}.${extension}`), code);
  }
}

const INPUTS = {
  'tower.obj': 'formats/hand-written-v1/tower.obj',
  workspace: 'inputs/import-box-path',
  'approach.mjs': 'policies/approach.mjs',
  'train.yaml': 'formats/training-v1/config.yaml',
};
for (const [name, source] of Object.entries(INPUTS)) copy(join('test', 'fixtures', source), join('inputs', name));
const still = {
  velocity: [0, 0, 0],
  angularVelocity: [0, 0, 0],
  gimbal: { pitch: 0, yaw: 0, pitchRate: 0, yawRate: 0 },
};
const capture = { t: 0, agent: 'explorer_0', position: [-10, 0, 6], orientation: [0, 0, 0, 1], ...still };
writeFileSync(join(folder, 'inputs', 'flight.jsonl'), `${JSON.stringify(capture)}\n`);
mkdirSync(join(folder, WRITTEN));
const outcomes = COMMANDS.map((command) => {
  const { stderr, ...outcome } = outcomeOf(join(checkout, 'dist/cli/main.js'), command, folder, WRITTEN);
  console.log(`${outcome.status}: ${command.line}${outcome.status === 0 ? '' : `\n${stderr}`}`);
  return { ...command, ...outcome };
});
writeFileSync(join(folder, 'commands.json'), `${JSON.stringify(outcomes, null, 1)}\n`);

// Pages, pictures and TensorBoard's events are large, and caric-gym never reads them.
for (const name of readdirSync(join(folder, WRITTEN), { recursive: true })) {
  if (/\.(html|png)$|tfevents/.test(name)) rmSync(join(folder, WRITTEN, name));
}
