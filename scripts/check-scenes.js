// Checks the five fixed scenes and 200 small generated ones, and that `greedy` scores on each.
// To be quick it thins the LiDAR, and flies a mission to its end only if its first seconds deliver nothing.
// With --whole it flies every mission as `run` does.
import { parseArgs } from 'node:util';
import { builtInPolicy } from '../dist/agents/registry.js';
import { runMission } from '../dist/envs/make-env.js';
import { builtInScenario, listBuiltInScenarios } from '../dist/scenarios/generate/built-in.js';
import { checkScenario } from '../dist/scenarios/check/report.js';

const GENERATED_SCENES = 200;
const SHORT_BUDGET_S = 20;

const { whole } = parseArgs({ options: { whole: { type: 'boolean' } } }).values;
const greedy = await builtInPolicy('greedy');
const cases = [
  ...listBuiltInScenarios().flatMap(({ name, generated }) => (generated ? [] : [{ name, seed: 0 }])),
  ...Array.from({ length: GENERATED_SCENES }, (_, seed) => ({ name: 'mixed:small', seed })),
];

const shares = [];
for (const { name, seed } of cases) {
  const scenario = builtInScenario(name);
  const { warnings, reachableQ } = await checkScenario(scenario, seed);
  const scene = scenario.scene(seed);
  const fly = async (budgetS) =>
    (await runMission({ ...scene, budgetS }, greedy, { seed, profile: whole ? 'standard' : 'fast' })).scoreboard.q;
  const q = (!whole && (await fly(SHORT_BUDGET_S))) || (await fly(scene.budgetS));
  shares.push(q / reachableQ);
  for (const fault of [...warnings, ...(q > 0 ? [] : ['greedy scored nothing.'])]) {
    console.error(`${name}, seed ${seed}: ${fault}`);
    process.exitCode = 1;
  }
}
const [least, median, most] = [0, shares.length >> 1, -1].map((i) =>
  shares
    .toSorted((a, b) => a - b)
    .at(i)
    .toFixed(3),
);
console.log(`${cases.length} scenes. Shares of the reachable Q: least ${least}, median ${median}, most ${most}.`);
