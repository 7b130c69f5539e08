import { InputError } from '../../src/core/errors.js';
import type { Scene } from '../../src/mission/scene.js';
import { notFinite } from '../../files/numbers.js';
import { parseWith } from '../../files/validate.js';
import { quote } from '../../files/wording.js';
import { checkCount, LIMITS } from '../../files/limits.js';
import { rulesSchema } from '../schema/settings.js';

/** What any scene must be for the simulator to run at all, even one that a program made. It builds nothing. */
export function checkStructure(scene: Scene, where: string): void {
  if ('scene' in Object(scene))
    throw new InputError(`${where}: this is a scenario. Give one of its scenes: .scene(seed).`);
  const { triangles, points, ...settings } = scene;
  checkArray(triangles, 9, `${where}: triangles`);
  checkArray(points?.positions, 3, `${where}: points.positions`);
  checkArray(points.normals, 3, `${where}: points.normals`);
  if (points.normals.length !== points.positions.length)
    throw new InputError(`${where}: points: each needs one normal.`);
  checkCount('triangles', triangles.length / 9, where);
  checkCount('points', points.positions.length / 3, where);
  const missing = (['name', 'boxes', 'station', 'fleet', 'budgetS', 'rules'] as const).find(
    (key) => scene[key] == null,
  );
  if (missing) throw new InputError(`${where}: ${missing}: is missing.`);
  checkNumbers(settings, where, '');
  const { physics, disturbances } = scene.rules;
  if (physics !== undefined || disturbances) parseWith(rulesSchema, { physics, disturbances }, `${where}: rules`);

  const { fleet, station } = scene;
  if (fleet.length < 1 || fleet.length > LIMITS.drones) {
    throw new InputError(`${where}: fleet: must have 1 to ${LIMITS.drones} drones, not ${fleet.length}.`);
  }
  const names = new Set([station.name]);
  fleet.forEach(({ name }, i) => {
    if (names.has(name)) {
      const holder = name === station.name ? 'the station' : 'an earlier drone';
      throw new InputError(`${where}: fleet[${i}].name: ${quote(name)} is the name of ${holder} too. Rename one.`);
    }
    names.add(name);
  });
}

function checkArray(array: Float32Array | undefined, stride: number, where: string): void {
  if (!(array instanceof Float32Array) || array.length % stride !== 0) {
    throw new InputError(`${where}: must be a Float32Array whose length is a multiple of ${stride}.`);
  }
  const bad = array.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw notFinite(`${where}[${bad}]`, array[bad]);
}

function checkNumbers(value: unknown, where: string, field: string): void {
  if (typeof value === 'number' && !Number.isFinite(value)) throw notFinite(`${where}: ${field.slice(1)}`, value);
  if (typeof value !== 'object' || value === null) return;
  for (const [key, item] of Object.entries(value)) {
    checkNumbers(item, where, Array.isArray(value) ? `${field}[${key}]` : `${field}.${key}`);
  }
}
