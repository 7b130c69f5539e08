import { Random } from '../../src/core/random.js';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { DEFAULT_ANTENNA_OFFSET_M, DEFAULT_FLIGHT, defaultDrone } from '../../src/protocol/defaults.js';
import { sampleInterestPoints } from '../sampling/interest-points.js';
import { placeStarts } from '../sampling/starts.js';
import { tightBox, uprightBox } from './boxes.js';
import type { Structure } from './design.js';
import { trianglesOf } from './mesh.js';
import type { SceneSettings } from './options.js';
import { drawShelter } from './site.js';

/** All that makes a structure into a mission. */
export interface SceneRecipe extends Required<Omit<SceneSettings, 'scale'>> {
  readonly name: string;
  /** Of the shelter, the starts and the points, each of which has a stream of its own. */
  readonly seed: string;
  readonly boxMarginM: number;
  /** Where the station stands. Left out, it and the drones' headings are drawn. */
  readonly station?: readonly [x: number, y: number];
}

export function assembleScene(structure: Structure, plan: SceneRecipe): Scene {
  const { targets, obstacles } = structure;
  const count = plan.explorers + plan.photographers;
  const shelter =
    plan.starts === 'sheltered' ? drawShelter(structure, count + 1, new Random(plan.seed, 'shelter')) : undefined;
  const triangles = trianglesOf([...targets, ...obstacles, ...(shelter ? [shelter.mesh] : [])]);
  const boxes =
    plan.boxes === 'tight'
      ? targets.map((part) => tightBox(part.vertices, part.yawRad, plan.boxMarginM))
      : [
          uprightBox(
            targets.flatMap((part) => part.vertices),
            targets[0].yawRad,
            plan.boxMarginM,
          ),
        ];

  const random = new Random(plan.seed, 'starts');
  const layout = plan.starts === 'scattered' ? 'scattered' : 'together';
  const { station, starts } = placeStarts({
    triangles,
    boxes,
    count,
    layout,
    near: shelter?.center ?? plan.station,
    random,
  });
  const fleet = starts.map((start, i) => {
    const [role, number] =
      i < plan.explorers ? (['explorer', i] as const) : (['photographer', i - plan.explorers] as const);
    return {
      ...defaultDrone(`${role}_${number}`, role, start, { desiredMmPerPixel: plan.mmPerPixel }),
      startYawRad: plan.station ? 0 : random.uniform(-Math.PI, Math.PI),
    };
  });

  const points = sampleInterestPoints({
    triangles,
    surface: trianglesOf(targets),
    boxes,
    count: plan.points,
    layout: plan.layout,
    // The larger make, whatever the fleet, so that fleets can be compared on the same points.
    drone: { camera: fleet[0].camera, flight: DEFAULT_FLIGHT.explorer },
    random: new Random(plan.seed, 'points'),
  });
  return {
    name: plan.name,
    triangles,
    points,
    boxes,
    station: { name: 'gcs', position: station, antennaOffsetM: DEFAULT_ANTENNA_OFFSET_M.station },
    fleet,
    budgetS: plan.budgetS,
    rules: DEFAULT_RULES,
  };
}
