// The trained actors: the shipped one, and the others in results/, whose README has the commands that made them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mappoVoxelsPolicy, reactivePolicy, sweepPolicy } from '../../dist/agents/index.js';
import { evaluate, loadPolicy } from '../../dist/evaluation/index.js';
import { differenceInterval, meanInterval } from '../../dist/evaluation/stats/intervals.js';
import { estimate, mean, number, percent, sum, table } from '../support/tables.js';
import { officialScene } from './planner-missions.js';
import { runFile } from './runs.js';
import { flyTask, zeroed } from './task-missions.js';

const SEEDS = [0, 1, 2];
const TEAM = 'team-v1';
const OTHER_TASKS = ['solo-v1', 'talk-v1', 'swarm-v1', 'rough-v1'];

const code = (name) => `\`${name}\``;
const meanQ = (missions) => mean(missions, ({ q }) => q);
const crashed = (missions) =>
  percent(
    mean(missions, (mission) => mission.crashed),
    1,
  );
const scores = (missions) => [Float64Array.from(missions, ({ q }) => q)];
const lead = (ours, theirs) => estimate(differenceInterval(scores(ours), scores(theirs)), 0);
const change = (ours, theirs) => `${lead(ours, theirs)} (${percent(meanQ(ours) / meanQ(theirs) - 1)})`;

function costOf(run) {
  const { cpuS, decisions } = JSON.parse(readFileSync(runFile(run, 'manifest.json'), 'utf8'));
  return [number(decisions / 1e6, 2), number(cpuS / 60, 1)];
}

export async function learnedTables({ out, workspace, workers }) {
  const baseline = (task, name) =>
    flyTask(out, task, name, name === 'sweep' ? sweepPolicy() : reactivePolicy({ task }));
  async function fly(task, run, { checkpoint = 'best', without } = {}) {
    const policy = await loadPolicy(runFile(run, `${checkpoint}.safetensors`), task);
    const name = [run, checkpoint, without].filter(Boolean).join('-');
    return flyTask(out, task, name, without ? zeroed(policy, task, without) : policy);
  }
  async function standing(task, missions) {
    const share = meanQ(missions) / meanQ(await baseline(task, 'sweep'));
    return [
      `${number(meanQ(missions))} (${percent(share)})`,
      lead(missions, await baseline(task, 'reactive')),
      crashed(missions),
    ];
  }
  const STANDING = ['Q (share of `sweep`)', 'Lead over `reactive`', 'Crashed'];
  const COST = ['Million decisions', 'CPU minutes'];

  const team = [];
  const gains = [];
  const runs = [];
  for (const seed of SEEDS) {
    const run = `team-${seed}`;
    const best = await fly(TEAM, run);
    const start = await fly(TEAM, run, { checkpoint: 'start' });
    runs.push(best);
    team.push([seed, ...(await standing(TEAM, best)), ...costOf(run)]);
    gains.push([
      seed,
      number(meanQ(start)),
      change(best, start),
      change(await fly(TEAM, run, { without: 'voxels' }), best),
    ]);
  }
  const [all, , allCrashed] = await standing(TEAM, runs.flat());
  const overRuns = differenceInterval(runs.map(scores), scores(await baseline(TEAM, 'reactive')));
  team.push(['All three', all, estimate(overRuns, 0), allCrashed, '', '']);

  const trained = [];
  for (const seed of SEEDS) {
    const run = `solo-${seed}`;
    trained.push([
      `\`solo-v1\` from scratch, seed ${seed}`,
      ...(await standing('solo-v1', await fly('solo-v1', run))),
      ...costOf(run),
    ]);
  }
  for (const [title, run] of [
    ['MAPPO', 'talk-0'],
    ['IPPO', 'talk-ippo'],
  ]) {
    trained.push([
      `\`talk-v1\`, ${title}, seed 0`,
      ...(await standing('talk-v1', await fly('talk-v1', run))),
      ...costOf(run),
    ]);
  }
  const deafness = [];
  for (const [task, run] of [
    ['talk-v1', 'talk-0'],
    [TEAM, 'team-0'],
  ]) {
    deafness.push([code(task), change(await fly(task, run, { without: 'messages' }), await fly(task, run))]);
  }

  const transfer = [];
  for (const task of OTHER_TASKS) {
    transfer.push([
      code(task),
      ...(await standing(task, await flyTask(out, task, 'mappo-voxels', mappoVoxelsPolicy({ task })))),
    ]);
  }
  const { missions } = await evaluate({
    policies: ['mappo-voxels', 'reactive'],
    scenarios: [await officialScene(workspace, 'mbs')],
    ...{ seeds: '0-9', physics: 'gazebo', workers, out: join(out, 'learned-official') },
  });
  const official = ['mappo-voxels', 'reactive'].map((name) => {
    const own = missions.filter(({ policy }) => policy === name);
    const failed = own.find(({ status }) => status === 'failed');
    if (failed) throw new Error(`${name} failed on seed ${failed.seed}: ${failed.error}`);
    const q = estimate(meanInterval(scores(own), own[0].metrics.reachableQ), 0);
    const drones = sum(own, ({ metrics }) => metrics.drones.length);
    return [
      code(name),
      q,
      number(mean(own, ({ metrics }) => metrics.loss.undelivered)),
      `${sum(own, ({ metrics }) => metrics.crashes)} of ${drones}`,
    ];
  });

  return {
    team: table(['Seed', ...STANDING, ...COST], team),
    gains: table(['Seed', 'Q after imitation', 'PPO adds', 'With the voxels zeroed'], gains),
    trained: table(['Run', ...STANDING, ...COST], trained),
    deafness: table(['Trained and flown on', 'With the messages zeroed'], deafness),
    transfer: table(['Task', ...STANDING], transfer),
    learnedOfficial: table(['Policy', 'Mean Q', 'Undelivered', 'Crashes'], official),
  };
}
