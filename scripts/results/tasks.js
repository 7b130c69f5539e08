// The baselines of every task.
import { reactivePolicy, sweepPolicy } from '../../dist/agents/index.js';
import { actorPolicy, Random, spacesOf, TASKS, VIEWPOINT } from '../../dist/envs/index.js';
import { reachableQ, SEEDS } from '../../dist/scenarios/index.js';
import { mean, number, percent, sum, table } from '../support/tables.js';
import { flyOnce, flyTask, kept, scenarioOf, testSeeds, twinOf, zeroed } from './task-missions.js';

/** The best constant action is searched on validation scenes: among random ones first, and then around the best. */
const SEARCH = { scenes: 4, random: 20, near: 12 };

const isGuided = (task) => TASKS[task].action === 'guided';
/** A blind policy in `guided` mode reads nothing, so it is spared the cost of the observations. It flies the same. */
const blind = (task) => ({ task, onMaskedAction: 'replace', ...(isGuided(task) && { observation: ['gimbal'] }) });

const constant = (task, action) => actorPolicy('constant', blind(task), () => () => action);

const sampled = (task) =>
  actorPolicy('sampled', blind(task), (_, random) => {
    const space = spacesOf({ task }).actionSpace.seed(String(random.next()));
    return (observation) => space.sample(observation.action_mask);
  });

async function bestConstant(task) {
  const scenario = await scenarioOf(task);
  const random = new Random(0, 'constant');
  const guided = isGuided(task);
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
  return mean(testSeeds(task), (seed) => reachableQ(scenario.scene(seed)));
}

export const meanQ = (missions) => mean(missions, ({ q }) => q);

/** The mean Q, and its share of that of `sweep`. */
export const ofSweep = (missions, sweep) => `${number(meanQ(missions))} (${percent(meanQ(missions) / meanQ(sweep))})`;
export const crashed = (missions) =>
  percent(
    mean(missions, (mission) => mission.crashed),
    1,
  );
export const undelivered = (missions) => percent(1 - meanQ(missions) / mean(missions, ({ captured }) => captured), 1);

export const flySweep = (out, task) => flyTask(out, twinOf(task), 'sweep', sweepPolicy());
export const flyReactive = (out, task) => flyTask(out, task, 'reactive', reactivePolicy({ task }));

/** A row of the first table. */
export async function baselinesOf(out, task) {
  const sweep = await flySweep(out, task);
  const reactive = isGuided(task) ? await flyReactive(out, task) : undefined;
  const reachable = await kept(out, `${twinOf(task)}-reachable`, () => meanReachable(task));
  const action = await kept(out, `${task}-best-constant`, () => bestConstant(task));
  const constants = await flyTask(out, task, 'constant', constant(task, action));
  const samples = await flyTask(out, task, 'sampled', sampled(task));
  return [
    `\`${task}\``,
    `${number(meanQ(sweep))} (${percent(meanQ(sweep) / reachable)})`,
    ...[reactive, constants, samples].map((missions) => (missions ? ofSweep(missions, sweep) : '')),
    ...(reactive ? [crashed(reactive), undelivered(reactive)] : ['', '']),
  ];
}

export async function taskTables({ out }) {
  const tasks = Object.keys(TASKS);
  const rows = [];
  for (const task of [...tasks.filter((each) => each.endsWith('-v2')), 'viewpoint-v1'])
    rows.push(await baselinesOf(out, task));
  const onVoxels = [];
  for (const task of tasks.filter((each) => each.endsWith('-v1') && isGuided(each))) {
    const reactive = await flyReactive(out, task);
    onVoxels.push([
      `\`${task}\``,
      ofSweep(reactive, await flySweep(out, task)),
      crashed(reactive),
      undelivered(reactive),
    ]);
  }
  const deaf = await flyTask(
    out,
    'talk-v2',
    'deaf',
    zeroed(reactivePolicy({ task: 'talk-v2' }), 'talk-v2', 'messages'),
  );
  const talk = [await flyReactive(out, 'talk-v2'), deaf].map((missions) => number(meanQ(missions)));
  const head = ['Task', '`sweep`', '`reactive`', 'Best constant', 'Random', '`reactive`: crashed', 'undelivered'];
  return {
    baselines: table(head, rows),
    deafness: table(['Task', '`reactive`', 'With the messages zeroed'], [['`talk-v2`', ...talk]]),
    onVoxels: table(['Task', '`reactive`', 'Crashed', 'Undelivered'], onVoxels),
  };
}
