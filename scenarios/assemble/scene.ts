import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { changeRules, DEFAULT_RULES } from '../../src/mission/rules.js';
import type { InterestPoints, Scene } from '../../src/mission/scene.js';
import { checkExtent, checkScene } from '../check/faults.js';
import { startsIndoors } from '../check/starts.js';
import type { Warn } from '../../files/wording.js';
import { withMeshNormals } from '../points/surface.js';
import { sampleInterestPoints } from '../sampling/interest-points.js';
import type { ScenarioSettings } from '../schema/scenario.js';
import type { Assets } from './assets.js';
import { boxOf } from './boxes.js';
import { nodesOf } from './fleet.js';

export interface SceneParts {
  readonly name: string;
  readonly settings: ScenarioSettings;
  readonly assets: Assets;
  readonly base?: Scene;
  readonly warn?: Warn;
}

const REQUIRED = ['meshes', 'points', 'boxes', 'fleet', 'budgetS'] as const;

/** Throws unless the settings, or the base that they name, give all that a scene needs. */
export function checkComplete(settings: ScenarioSettings, where: string): void {
  const missing = REQUIRED.filter((key) => settings[key] === undefined);
  if (settings.base !== undefined || missing.length === 0) return;
  throw new InputError(`${where}: lacks ${missing.join(', ')}. Give each, or name a "base" scenario that has them.`);
}

/** Lays a scenario's settings over its base, and checks the result. */
export function sceneOf({ name, settings, assets, base, warn }: SceneParts, where: string): Scene {
  const site = {
    triangles: assets.triangles ?? base?.triangles ?? new Float32Array(),
    boxes: settings.boxes?.map((box, i) => boxOf(box, `${where}: boxes[${i}]`)) ?? base?.boxes ?? [],
  };
  checkExtent(site, where);
  const nodes = nodesOf(settings, site, base);
  const mission = {
    name,
    ...site,
    ...nodes,
    budgetS: settings.budgetS ?? base?.budgetS ?? 0,
    rules: changeRules(base?.rules ?? DEFAULT_RULES, settings.rules),
  };
  const listed =
    assets.points && withMeshNormals(assets.points, site.triangles, `${where}: points`, { keepZeros: true, warn });
  const points = listed ?? sampled(settings.points, mission, where) ?? base?.points;
  const scene = { ...mission, points: points ?? { positions: new Float32Array(), normals: new Float32Array() } };
  checkScene(scene, where, settings.indoors ?? (base && startsIndoors(base)));
  return scene;
}

function sampled(
  wish: ScenarioSettings['points'],
  scene: Omit<Scene, 'points'>,
  where: string,
): InterestPoints | undefined {
  if (typeof wish !== 'object' || !('count' in wish)) return undefined;
  const points = sampleInterestPoints({
    triangles: scene.triangles,
    boxes: scene.boxes,
    count: wish.count,
    layout: wish.layout,
    drone: scene.fleet.reduce((a, b) => (b.flight.radiusM > a.flight.radiusM ? b : a)),
    starts: scene.fleet.map(({ start }) => start),
    random: new Random(wish.seed ?? 0, 'points'),
  });
  if (points.positions.length > 0) return points;
  throw new InputError(
    `${where}: points: no surface inside the boxes can be seen. Check the boxes, units and up axis.`,
  );
}
