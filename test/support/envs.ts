import type { Env } from '../../envs/index.js';
import { recordOf } from '../../src/core/record.js';
import { block, explorer, photographer, sceneOf, type SceneParts } from './missions.js';

export const ALL_OBSERVATIONS = ['odometry', 'gimbal', 'mission', 'voxels', 'lidar', 'neighbors', 'messages', 'detections', 'candidates'] as const; // prettier-ignore
export const ACTION_MODES = ['command', 'velocity', 'viewpoint'] as const;

export const WALL = block([6, -6, 0], [7, 6, 8]);

/** Three drones in the air that face a wall with 77 points, 6 m ahead. The station is behind them. */
export function wallScene(parts: Partial<SceneParts> = {}) {
  const points = Array.from({ length: 77 }, (_, i) => [6, (i % 11) - 5, 1 + Math.floor(i / 11), -1, 0, 0]);
  const fleet = [explorer('a', [0, 0, 3]), photographer('b', [0, 3, 3]), photographer('c', [0, -4, 4])];
  return sceneOf({ fleet, triangles: WALL, points, budgetS: 8, ...parts });
}

/** A velocity action. */
export const move = (forward = 0, left = 0, up = 0, yaw = 0) => [forward, left, up, yaw, 0, 0];

export const forAll = (env: Pick<Env, 'agents'>, action) => recordOf(env.agents, () => action);

/** Takes sampled actions that keep to the masks. */
export function sampleSteps(env, observations, count: number) {
  const steps = [];
  while (steps.length < count && !env.ended) {
    const now = steps.at(-1)?.observations ?? observations;
    steps.push(env.step(recordOf(env.agents, (agent) => env.actionSpace(agent).sample(now[agent].action_mask))));
  }
  return steps;
}

/** Resets, then takes sampled actions. */
export const sampleEpisode = (env, seed: number | undefined, count: number) =>
  sampleSteps(env, env.reset({ seed }).observations, count);
