import { expect, test } from 'vitest';
import type { CaricEnv } from '../../envs/caric-env.js';
import { makeEnv, TASKS } from '../../envs/index.js';
import { block, explorer, photographer, sceneOf } from '../support/missions.js';

const fleet = [explorer('a', [-3, 0, 0.1]), photographer('b', [-3, 4, 0.1])];
const observation = [...TASKS['team-v2'].observation, 'voxels'] as const;

/** Yields a copy of each step of two episodes. */
async function* stepsOf(wallX: number, physics: 'ideal' | 'gazebo', reuses: boolean) {
  const triangles = block([wallX, -6, 0], [wallX + 1, 6, 8]);
  const scenario = sceneOf({ fleet, triangles, points: [[wallX, 0, 3, -1, 0, 0]], rules: { physics } });
  const env = (await makeEnv({ scenario, action: 'guided', observation, stepS: 0.5 })) as unknown as CaricEnv;
  if (reuses) env.reuseMemory();
  const plain = (_: string, value: unknown) => (ArrayBuffer.isView(value) ? String(value) : value);
  for (const seed of [0, 1]) {
    env.reset({ seed });
    for (let step = 0; step < 12; step++) {
      const actions = Object.fromEntries(env.agents.map((name) => [name, env.actionSpace(name).sample()]));
      yield JSON.stringify([env.step(actions), env.mission.trajectoryHash], plain);
    }
  }
}

test('environments that reuse their memory and take turns give what each gives alone', async () => {
  const kinds = [[2, 'ideal'], [4, 'gazebo']] as const; // prettier-ignore
  const alone: string[][] = [[], []];
  for (const [i, [wallX, physics]] of kinds.entries()) {
    for await (const step of stepsOf(wallX, physics, false)) alone[i].push(step);
  }
  const inTurn = kinds.map(([wallX, physics]) => stepsOf(wallX, physics, true));
  for (let step = 0; step < alone[0].length; step++) {
    for (const [i, steps] of inTurn.entries()) expect((await steps.next()).value).toBe(alone[i][step]);
  }
});
