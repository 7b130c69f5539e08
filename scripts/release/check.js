// Holds the built package against a release that freeze.js has kept. Its stored files must open. If its programs are kept
// too, they must work, and so must its flags and commands. Usage: node scripts/release/check.js test/fixtures/releases/VERSION
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readResults } from '../../dist/evaluation/index.js';
import { reportPage } from '../../dist/viewer/index.js';
import { compileAndRun, scratchFolder } from '../support/programs.js';
import { COMMANDS, outcomeOf, READS_STORED, WRITTEN } from './commands.js';

const release = resolve(process.argv[2]);
const holdsPrograms = existsSync(join(release, 'programs'));

/** The commands and flags of a report such as api/flags.txt, by name. */
function flagsIn(path) {
  let command;
  const entries = readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => {
      // A command may gain an optional argument.
      if (!line.startsWith(' ')) return [(command = line.replace(/ \[.*/, '')), { command }];
      const [, flag, value = '', required, choices, fallback] =
        /^ +(\S+)(?: ([<[])\S+)?( required)?(?: \{(.*)\})?(?: = (.*))?$/.exec(line);
      return [`${command} ${flag}`, { command, value, required, choices: choices?.split(','), fallback }];
    });
  return new Map(entries);
}

function checkFlags() {
  const [then, now] = [join(release, 'flags.txt'), join('api', 'flags.txt')].map(flagsIn);
  for (const [name, { value, choices, fallback }] of then) {
    const today = now.get(name);
    assert.ok(today, `${name} is gone.`);
    assert.equal(today.value, value, `${name} takes its value in another way.`);
    assert.equal(today.fallback, fallback, `${name} has another default.`);
    assert.ok(
      !today.choices || choices?.every((choice) => today.choices.includes(choice)),
      `${name} takes fewer values.`,
    );
  }
  for (const [name, { command, required }] of now) {
    assert.ok(!required || !then.has(command) || then.get(name)?.required, `${name} is now required.`);
  }
}

/** The fields of `value` that `shape` has, at every depth. Reading may fill in others. */
function cutTo(shape, value) {
  if (![shape, value].every((each) => each && typeof each === 'object')) return value;
  if (Array.isArray(value)) return value.map((item, i) => cutTo(shape[i], item));
  return Object.fromEntries(Object.entries(shape).map(([key, inner]) => [key, cutTo(inner, value[key])]));
}

function checkCommands() {
  const folder = scratchFolder('release-commands');
  for (const name of ['inputs', WRITTEN]) cpSync(join(release, name), join(folder, name), { recursive: true });
  const stored = join(folder, WRITTEN, 'eval', 'results.json');
  const results = readResults(stored);
  const written = JSON.parse(readFileSync(stored, 'utf8'));
  assert.deepEqual(cutTo(written, results), written, 'The results do not open whole.');
  assert.match(reportPage(results), /Evaluation of idle, approach/);

  for (const then of JSON.parse(readFileSync(join(release, 'commands.json'), 'utf8'))) {
    if (!holdsPrograms && !READS_STORED.test(then.line)) continue;
    console.log(`> ${then.line}`);
    const now = outcomeOf(resolve('dist', 'cli', 'main.js'), then, folder, 'new');
    // Flights may change between releases. A rerun then exits with 1, and still gives all fields of its result.
    const statuses = then.line.includes('--rerun') ? [0, 1] : [then.status];
    assert.ok(statuses.includes(now.status), `The exit code is ${now.status}, and was ${then.status}.\n${now.stderr}`);
    const lost = then.fields.filter((field) => holdsPrograms && !now.fields.includes(field));
    assert.deepEqual(lost, [], `The result lacks ${lost.join(', ')}.`);
    const { same = [] } = COMMANDS.find(({ line }) => line === then.line) ?? then;
    for (const field of same) assert.deepEqual(now.values[field], then.values[field], `${field} has changed.`);
  }
  for (const table of holdsPrograms ? ['score.csv', 'eval/results.csv'] : []) {
    const [then, now] = [WRITTEN, 'new'].map((out) => readFileSync(join(folder, out, table), 'utf8').split('\n')[0]);
    assert.ok(now.startsWith(then), `The columns of ${table} have moved.`);
  }
}

checkCommands();
if (holdsPrograms) {
  checkFlags();
  const programs = scratchFolder('release-programs');
  cpSync(join(release, 'programs'), programs, { recursive: true });
  const typeChecks = readdirSync(join(release, 'types')).map((name) => join(release, 'types', name));
  // For ppo.ts, which would train for minutes.
  process.argv.splice(2, Infinity, '--updates', '1', '--test-episodes', '1');
  await compileAndRun(programs, typeChecks);
}
