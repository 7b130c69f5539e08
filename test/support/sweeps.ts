import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/core/package.js';
import type { Results } from '../../evaluation/results.js';

export const HOP = packagePath('test', 'fixtures', 'policies', 'hop.mjs');

export function write(dir: string, name: string, content: string) {
  writeFileSync(join(dir, name), content);
  return join(dir, name);
}

/** The file of a scenario that flies in a moment: two drones facing a wall, for five seconds. */
export function writeWall(dir: string, settings: object = {}) {
  write(dir, 'wall.obj', 'v 5 -6 0\nv 5 6 0\nv 5 6 8\nv 5 -6 8\nf 1 2 3\nf 1 3 4\n');
  const fleet = [
    { name: 'ex', role: 'explorer', start: [0, -2], startYawDeg: 0 },
    { name: 'ph', role: 'photographer', start: [0, 2], startYawDeg: 0 },
  ];
  const scenario = {
    ...{ version: 1, name: 'wall', meshes: ['wall.obj'], points: { count: 40 }, fleet, budgetS: 5 },
    ...{ boxes: [{ center: [5, 0, 4], size: [4, 14, 8] }], station: { position: [-4, 0] } },
  };
  return write(dir, 'wall.json', JSON.stringify({ ...scenario, ...settings }));
}

/** The file of a policy that rejects a promise in each mission, and never awaits it. */
export const writeRejecting = (dir: string) =>
  write(
    dir,
    'rejects.mjs',
    `export default { drone: () => (Promise.reject(new Error('boom')), { act: () => ({}) }) };`,
  );

export const withoutTimings = (results: Results) => ({
  ...results,
  missions: results.missions.map((mission) => ({ ...mission, timings: null })),
});
