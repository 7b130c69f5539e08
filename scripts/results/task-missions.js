import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scenarioUnder } from '../../dist/envs/env-config.js';
import { actorPolicy, runMission, TASKS } from '../../dist/envs/index.js';
import { actorSourceOf } from '../../dist/envs/node/actor-policy.js';
import { writeAtomically } from '../../dist/files/write.js';
import { loadScenario } from '../../dist/scenarios/index.js';
import { codeHash } from '../../dist/src/core/code-hash.js';

/** A mission of `caric-v2` costs about ten times one of `team-v2`. */
export const testSeeds = (task) => [...Array(task === 'caric-v2' ? 50 : 200).keys()];

export const scenarioOf = async (task) => scenarioUnder(TASKS[task], await loadScenario(TASKS[task].scenario));

/** What `compute` gives, kept in `out` for as long as the code stays the same. */
export async function kept(out, name, compute) {
  const file = join(out, `tasks-${codeHash().slice(0, 12)}`, `${name}.json`);
  if (!existsSync(file)) {
    console.error(name);
    writeAtomically(file, JSON.stringify(await compute()));
  }
  return JSON.parse(readFileSync(file, 'utf8'));
}

export async function flyOnce(task, scenario, policy, seed) {
  const scene = scenario.scene(seed);
  const { scoreboard, crashes } = await runMission(scene, policy, { seed, profile: TASKS[task].profile });
  return { q: scoreboard.q, captured: scoreboard.captured.total, crashed: crashes.length / scene.fleet.length };
}

/** Q, the captured score and the share of drones that crashed, on each of a task's test scenes. */
export const flyTask = (out, task, name, policy) =>
  kept(out, `${task}-${name}`, async () => {
    const scenario = await scenarioOf(task);
    const missions = [];
    for (const seed of testSeeds(task)) missions.push(await flyOnce(task, scenario, policy, seed));
    return missions;
  });

/** The `-v2` task that has the same scenes, for all that does not depend on the observations. */
export const twinOf = (task) => (task === 'viewpoint-v1' ? 'team-v2' : task.replace('-v1', '-v2'));

/** An actor's policy, with the numbers of some tables of its observation set to zero. */
export const zeroed = (policy, task, ...entries) =>
  actorPolicy(`${policy.name} without ${entries.join()}`, { task }, (briefing, random) => {
    const act = actorSourceOf(policy).makeActor(briefing, random);
    return (observation) => {
      for (const entry of entries) observation[entry].features.fill(0);
      return act(observation);
    };
  });
