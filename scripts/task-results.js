// Flies the baselines of every task, and rewrites the table of docs/tasks.md. An interrupted run resumes from --out.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ReactiveActor, reactivePolicy, sweepPolicy } from '../dist/agents/index.js';
import { scenarioUnder } from '../dist/envs/env-config.js';
import { actorPolicy, Random, runMission, spacesOf, TASKS, VIEWPOINT } from '../dist/envs/index.js';
import { writeAtomically } from '../dist/scenarios/files/write.js';
import { loadScenario, reachableQ, SEEDS } from '../dist/scenarios/index.js';
import { codeHash } from '../dist/src/core/code-hash.js';
import { mean, number, percent, rewriteTables, table } from './support/tables.js';

const PAGE = fileURLToPath(new URL('../docs/tasks.md', import.meta.url));
const TEST_SCENES = 100;
/** The best constant action is searched on validation scenes: among random ones first, and then around the best. */
const SEARCH = { scenes: 4, random: 20, near: 12 };

const { values } = parseArgs({ options: { out: { type: 'string', default: 'out/tasks' }, only: { type: 'string' } } });

const constant = (task, action) => actorPolicy('constant', { task, onMaskedAction: 'replace' }, () => () => action);

const sampled = (task) =>
  actorPolicy('sampled', { task }, (_, random) => {
    const space = spacesOf({ task }).actionSpace.seed(String(random.next()));
    return (observation) => space.sample(observation.action_mask);
  });

const withoutMessages = (task) =>
  actorPolicy('deaf', { task }, (_, random) => {
    const actor = new ReactiveActor(random);
    return (observation) => {
      observation.messages.features.fill(0);
      return actor.act(observation);
    };
  });

async function bestConstant(task, scenario) {
  if (TASKS[task].action !== 'guided') return VIEWPOINT.FIRST_CANDIDATE;
  const seeds = Array.from({ length: SEARCH.scenes }, (_, i) => SEEDS.validation.first + i);
  const scenes = seeds.map((seed) => scenario.scene(seed));
  const random = new Random(0, 'constant');
  let best = { q: -1 };
  for (let trial = 0; trial < SEARCH.random + SEARCH.near; trial++) {
    const draw = (_, i) => (trial < SEARCH.random ? random.uniform(-1, 1) : best.action[i] + 0.25 * random.normal());
    const action = Array.from({ length: 6 }, draw);
    let q = 0;
    for (const [i, scene] of scenes.entries()) {
      q += (await runMission(scene, constant(task, action), { seed: seeds[i], profile: TASKS[task].profile }))
        .scoreboard.q;
    }
    if (q > best.q) best = { q, action };
  }
  return best.action;
}

async function fly(task) {
  const { profile, action, scenario: source } = TASKS[task];
  const scenario = scenarioUnder(TASKS[task], await loadScenario(source));
  const policies = {
    sweep: sweepPolicy(),
    sampled: sampled(task),
    constant: constant(task, await bestConstant(task, scenario)),
    ...(action === 'guided' && { reactive: reactivePolicy({ task }) }),
    ...(task === 'talk-v1' && { deaf: withoutMessages(task) }),
  };
  const rows = [];
  for (let seed = 0; seed < TEST_SCENES; seed++) {
    const scene = scenario.scene(seed);
    const row = { reachable: reachableQ(scene) };
    for (const [name, policy] of Object.entries(policies)) {
      const { scoreboard, crashes } = await runMission(scene, policy, { seed, profile });
      row[name] = { q: scoreboard.q, crashed: crashes.length / scene.fleet.length };
    }
    rows.push(row);
  }
  return rows;
}

const lines = [];
for (const task of values.only?.split(',') ?? Object.keys(TASKS)) {
  const file = join(values.out, `${task}-${codeHash().slice(0, 12)}.json`);
  if (!existsSync(file)) writeAtomically(file, JSON.stringify(await fly(task)));
  const rows = JSON.parse(readFileSync(file, 'utf8'));
  const q = (name) => mean(rows, (row) => row[name].q);
  const ofSweep = (name) => (rows[0][name] ? `${number(q(name))} (${percent(q(name) / q('sweep'))})` : '');
  const crashed = (name) =>
    rows[0][name]
      ? percent(
          mean(rows, (row) => row[name].crashed),
          1,
        )
      : '';
  const reachable = mean(rows, (row) => row.reachable);
  const scores = ['reactive', 'deaf', 'constant', 'sampled'].map(ofSweep);
  lines.push([
    `\`${task}\``,
    `${number(q('sweep'))} (${percent(q('sweep') / reachable)})`,
    ...scores,
    crashed('reactive'),
    crashed('sampled'),
  ]);
  console.error(lines.at(-1).join(' | '));
}
const head = [
  'Task',
  '`sweep`',
  '`reactive`',
  'The same, messages zeroed',
  'Best constant',
  'Sampled',
  'Crashed: `reactive`',
  'Crashed: sampled',
];
if (!values.only) await rewriteTables(PAGE, { baselines: table(head, lines) });
