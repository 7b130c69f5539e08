// The trained actors: the shipped one, and the others in results/, whose README has the commands that made them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadPolicy } from '../../dist/evaluation/index.js';
import { differenceInterval, meanInterval } from '../../dist/evaluation/stats/intervals.js';
import { estimate, mean, number, percent, sum, table } from '../support/tables.js';
import { flyEvaluation, officialScene } from './planner-missions.js';
import { runFile } from './runs.js';
import { flyTask, zeroed } from './task-missions.js';
import { crashed, flyReactive, flySweep, meanQ, ofSweep, undelivered } from './tasks.js';

const SEEDS = [0, 1, 2];
const TEAM = 'team-v2';
const TALK = 'talk-v2';
const COST = ['Million decisions', 'CPU minutes'];
const OTHER_TASKS = ['solo-v2', 'talk-v2', 'swarm-v2', 'rough-v2', 'caric-v2', 'unseen-v2'];
const STANDING = ['Q (share of `sweep`)', 'Lead over `sweep`', 'Crashed', 'Undelivered'];

const code = (name) => `\`${name}\``;
const scores = (missions) => [Float64Array.from(missions, ({ q }) => q)];
const lead = (ours, theirs) => estimate(differenceInterval(scores(ours), scores(theirs)), 0);
const change = (ours, theirs) => `${lead(ours, theirs)} (${percent(meanQ(ours) / meanQ(theirs) - 1)})`;

function costOf(run) {
  const { cpuS, decisions } = JSON.parse(readFileSync(runFile(run, 'manifest.json'), 'utf8'));
  return [number(decisions / 1e6, 2), number(cpuS / 60)];
}

/** A run's actor on a task's test scenes. `without` is a table of the observation to set to zero. */
export async function flyRun(out, task, run, { checkpoint = 'best', without } = {}) {
  const policy = await loadPolicy(runFile(run, `${checkpoint}.safetensors`), task);
  const name = [run, checkpoint, without].filter(Boolean).join('-');
  return flyTask(out, task, name, without ? zeroed(policy, task, without) : policy);
}

/** The shipped actor and `sweep` on an official scene. */
export async function officialRows({ out, workspace, workers }, scene, seeds) {
  const policies = ['mappo-voxels', 'sweep'];
  const missions = await flyEvaluation({
    policies,
    scenarios: [await officialScene(workspace, scene)],
    ...{ seeds, workers, out: join(out, `learned-${scene}`) },
  });
  return policies.map((name) => {
    const own = missions.filter(({ policy }) => policy === name);
    return [
      `official ${code(scene)}`,
      code(name),
      own.length,
      estimate(meanInterval(scores(own), own[0].metrics.reachableQ), 0),
      number(mean(own, ({ metrics }) => metrics.loss.undelivered)),
      `${sum(own, ({ metrics }) => metrics.crashes)} of ${sum(own, ({ metrics }) => metrics.drones.length)}`,
    ];
  });
}

async function standing(out, task, missions) {
  const sweep = await flySweep(out, task);
  return [ofSweep(missions, sweep), lead(missions, sweep), crashed(missions), undelivered(missions)];
}

export async function scratchTable(out) {
  const rows = [];
  for (const [task, seed, run] of [...SEEDS.map((seed) => ['solo-v2', seed, `solo-${seed}`]), [TEAM, 0, 'scratch-0']]) {
    rows.push([code(task), seed, ...(await standing(out, task, await flyRun(out, task, run))), ...costOf(run)]);
  }
  return table(['Task', 'Seed', ...STANDING, ...COST], rows);
}

export async function talkTable(out) {
  const reactive = await flyReactive(out, TALK);
  const rows = [];
  for (const seed of SEEDS) {
    const run = `talk-${seed}`;
    const [heard, deaf] = [await flyRun(out, TALK, run), await flyRun(out, TALK, run, { without: 'messages' })];
    rows.push([
      seed,
      number(meanQ(heard)),
      change(heard, reactive),
      change(deaf, heard),
      crashed(heard),
      ...costOf(run),
    ]);
  }
  return table(['Seed', 'Q', 'Lead over `reactive`', 'With `messages` set to zero', 'Crashed', ...COST], rows);
}

export async function learnedTables(options) {
  const { out } = options;
  const sweep = await flySweep(out, TEAM);
  const team = [];
  const gains = [];
  const runs = [];
  for (const seed of SEEDS) {
    const run = `team-${seed}`;
    const [best, start] = [await flyRun(out, TEAM, run), await flyRun(out, TEAM, run, { checkpoint: 'start' })];
    runs.push(best);
    team.push([seed, ...(await standing(out, TEAM, best)), ...costOf(run)]);
    gains.push([seed, ofSweep(start, sweep), change(best, start)]);
  }
  const all = runs.flat();
  const overRuns = estimate(differenceInterval(runs.map(scores), scores(sweep)), 0);
  team.push(['All three', ofSweep(all, sweep), overRuns, crashed(all), undelivered(all), '', '']);

  const ablations = [];
  for (const [task, without] of [
    [TEAM, 'surfaces'],
    [TEAM, 'messages'],
    [TALK, 'messages'],
  ]) {
    const [intact, lacking] = [await flyRun(out, task, 'team-0'), await flyRun(out, task, 'team-0', { without })];
    ablations.push([code(task), code(without), change(lacking, intact)]);
  }
  const transfer = [];
  for (const task of OTHER_TASKS)
    transfer.push([code(task), ...(await standing(out, task, await flyRun(out, task, 'team-0')))]);
  const official = [...(await officialRows(options, 'mbs', '0-9')), ...(await officialRows(options, 'crane', '0-2'))];
  const voxels = [code('team-v1'), ...(await standing(out, 'team-v1', await flyRun(out, 'team-v1', 'voxels')))];

  return {
    team: table(['Seed', ...STANDING, ...COST], team),
    gains: table(['Seed', 'After imitation', 'PPO adds'], gains),
    ablations: table(['Task', 'Set to zero', 'Change in Q'], ablations),
    scratch: await scratchTable(out),
    talk: await talkTable(out),
    transfer: table(['Task', ...STANDING], transfer),
    learnedOfficial: table(['Scene', 'Policy', 'Seeds', 'Mean Q', 'Undelivered', 'Crashes'], official),
    voxels: table(['Task', ...STANDING], [voxels]),
  };
}
