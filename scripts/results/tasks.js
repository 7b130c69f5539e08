// The baselines of every task.
import { reactivePolicy, sweepPolicy } from '../../dist/agents/index.js';
import { actorPolicy, Random, spacesOf, TASKS, VIEWPOINT } from '../../dist/envs/index.js';
import { differenceInterval } from '../../dist/evaluation/stats/intervals.js';
import { reachableQ, SEEDS } from '../../dist/scenarios/index.js';
import { estimate, mean, number, percent, sum, table } from '../support/tables.js';
import { flyOnce, flyTask, kept, scenarioOf, TEST_SEEDS, zeroed } from './task-missions.js';

/** The best constant action is searched on validation scenes: among random ones first, and then around the best. */
const SEARCH = { scenes: 4, random: 20, near: 12 };

const constant = (task, action) => actorPolicy('constant', { task, onMaskedAction: 'replace' }, () => () => action);

const sampled = (task) =>
  actorPolicy('sampled', { task }, (_, random) => {
    const space = spacesOf({ task }).actionSpace.seed(String(random.next()));
    return (observation) => space.sample(observation.action_mask);
  });

async function bestConstant(task) {
  const scenario = await scenarioOf(task);
  const random = new Random(0, 'constant');
  const guided = TASKS[task].action === 'guided';
  const trials = guided ? SEARCH.random + SEARCH.near : VIEWPOINT.FIRST_CANDIDATE + TASKS[task].candidateCount;
  let best = { q: -1 };
  for (let trial = 0; trial < trials; trial++) {
    const draw = (_, i) => (trial < SEARCH.random ? random.uniform(-1, 1) : best.action[i] + 0.25 * random.normal());
    const action = guided ? Array.from({ length: 6 }, draw) : trial;
    const missions = [];
    for (let i = 0; i < SEARCH.scenes; i++) {
      missions.push(await flyOnce(task, scenario, constant(task, action), SEEDS.validation.first + i));
    }
    const q = sum(missions, (mission) => mission.q);
    if (q > best.q) best = { q, action };
  }
  return best.action;
}

async function meanReachable(task) {
  const scenario = await scenarioOf(task);
  return mean(TEST_SEEDS, (seed) => reachableQ(scenario.scene(seed)));
}

async function flyBaselines(out, task) {
  const reactive = TASKS[task].action === 'guided' ? reactivePolicy({ task }) : undefined;
  const policies = {
    sweep: sweepPolicy(),
    reactive,
    constant: constant(task, await kept(out, `${task}-best-constant`, () => bestConstant(task))),
    sampled: sampled(task),
    deaf: task === 'talk-v1' ? zeroed(reactive, task, 'messages') : undefined,
  };
  const flown = {};
  for (const [name, policy] of Object.entries(policies))
    if (policy) flown[name] = await flyTask(out, task, name, policy);
  return flown;
}

export async function taskTables({ out }) {
  const rows = [];
  for (const task of Object.keys(TASKS)) {
    const flown = await flyBaselines(out, task);
    const reachable = await kept(out, `${task}-reachable`, () => meanReachable(task));
    const q = (name) => mean(flown[name], (mission) => mission.q);
    const ofSweep = (name) => (flown[name] ? `${number(q(name))} (${percent(q(name) / q('sweep'))})` : '');
    const crashed = (name) =>
      flown[name]
        ? percent(
            mean(flown[name], (mission) => mission.crashed),
            1,
          )
        : '';
    const [constants, samples] = ['constant', 'sampled'].map((name) => [Float64Array.from(flown[name], ({ q }) => q)]);
    rows.push([
      `\`${task}\``,
      `${number(q('sweep'))} (${percent(q('sweep') / reachable)})`,
      ...['reactive', 'deaf', 'constant', 'sampled'].map(ofSweep),
      estimate(differenceInterval(constants, samples), 0),
      ...['reactive', 'sampled'].map(crashed),
    ]);
  }
  const head = [
    'Task',
    '`sweep`',
    '`reactive`',
    'The same, messages zeroed',
    'Best constant',
    'Sampled',
    'Constant less sampled',
  ];
  return { baselines: table([...head, 'Crashed: `reactive`', 'Crashed: sampled'], rows) };
}
