import { boundsOf, type Bounds } from '../../src/core/box.js';
import { Random } from '../../src/core/random.js';
import type { Vec3 } from '../../src/core/vector.js';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { DEFAULT_ANTENNA_OFFSET_M, DEFAULT_FLIGHT, defaultDrone } from '../../src/protocol/defaults.js';
import { sampleInterestPoints } from '../sampling/interest-points.js';
import { placeStarts, START_SPACING_M } from '../sampling/starts.js';
import { tightBox, uprightBox } from './boxes.js';
import { FAMILIES } from './catalog.js';
import { DimensionSampler, type Structure } from './dimensions.js';
import { trianglesOf, MeshBuilder, steps } from './mesh-builder.js';
import type { SceneSettings, FamilyName } from './options.js';

/** The settings that turn a structure into a scene: fleet, budget, points, boxes and starts. */
export interface SceneRecipe extends Required<Omit<SceneSettings, 'scale'>> {
  readonly name: string;
  /** Seeds the shelter, the starts and the points, each of which has its own random stream. */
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
      : [uprightBox(verticesOf(targets), targets[0].yawRad, plan.boxMarginM)];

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
    // The targets come first among the triangles.
    surface: triangles.subarray(0, 3 * targets.reduce((sum, part) => sum + part.corners.length, 0)),
    boxes,
    count: plan.points,
    layout: plan.layout,
    // Always an explorer, the larger airframe, so that fleets can be compared on the same points.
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

/** Two structures at this scale have about the surface of one. */
const PAIR_SCALE = 0.75;
const SHELTER_BEARINGS = 12;

const partsOf = ({ targets, obstacles }: Structure): MeshBuilder[] => [...targets, ...obstacles];
/** `concat` is many times as fast as `flatMap` on long lists. */
const verticesOf = (parts: readonly MeshBuilder[]): Vec3[] =>
  ([] as Vec3[]).concat(...parts.map((part) => part.vertices));
const extentOf = (structure: Structure): Bounds => boundsOf(verticesOf(partsOf(structure)));

function move(structure: Structure, x: number, y: number, yawRad = 0): Structure {
  for (const part of partsOf(structure)) part.place(x, y, yawRad);
  return structure;
}

/** The structures of one or two families side by side, at any heading and near the origin. */
export function drawSite(
  families: readonly FamilyName[],
  scaleOf: (family: FamilyName) => number,
  random: Random,
): Structure {
  const paired = families.length > 1;
  const heading = (): number => random.uniform(-Math.PI, Math.PI);
  let edgeM = 0;
  const structures = families.map((family) => {
    const dimensions = new DimensionSampler(scaleOf(family) * (paired ? PAIR_SCALE : 1), random);
    const structure = move(FAMILIES[family].build(dimensions), 0, 0, paired ? heading() : 0);
    const { min, max } = extentOf(structure);
    move(structure, edgeM - min[0], -(min[1] + max[1]) / 2);
    edgeM += max[0] - min[0] + random.uniform(4, 10);
    return structure;
  });
  const site = {
    targets: structures.flatMap((structure) => structure.targets),
    obstacles: structures.flatMap((structure) => structure.obstacles),
  };
  return move(move(site, -edgeM / 2, 0), random.uniform(-20, 20), random.uniform(-20, 20), heading());
}

/** A canopy beside the site with room for `nodes` under it, sometimes with a wall that hides the site from them. */
export function drawShelter(
  site: Structure,
  nodes: number,
  random: Random,
): { mesh: MeshBuilder; center: [number, number] } {
  const sideM = 6 + 1.5 * START_SPACING_M * Math.sqrt(nodes);
  const roofM = random.uniform(4.5, 7);
  const mesh = new MeshBuilder().block([0, 0, roofM], [sideM, sideM, 0.4]);
  const postM = sideM / 2 - 0.3;
  for (const x of [-postM, postM]) for (const y of [-postM, postM]) mesh.block([x, y, 0], [0.4, 0.4, roofM]);
  if (random.next() < 0.5) mesh.block([-postM, 0, 0], [0.3, sideM - 1, roofM]);

  // Place it outside all geometry low enough to hit it, on a side whose outermost part is a target and not a hangar's
  // wall.
  const low = partsOf(site).flatMap((part) => part.vertices.filter((vertex) => vertex[2] < roofM + 10));
  const firstRad = random.uniform(-Math.PI, Math.PI);
  const sides = steps(SHELTER_BEARINGS, (_, i) => {
    const bearingRad = firstRad + (2 * Math.PI * i) / SHELTER_BEARINGS;
    const [cos, sin] = [Math.cos(bearingRad), Math.sin(bearingRad)];
    const outermost = low.reduce((a, b) => (b[0] * cos + b[1] * sin > a[0] * cos + a[1] * sin ? b : a));
    return { bearingRad, cos, sin, outermost };
  });
  const { bearingRad, cos, sin, outermost } =
    sides.find((side) => site.targets.some((part) => part.vertices.includes(side.outermost))) ?? sides[0];
  const awayM = sideM / 2 + random.uniform(4, 7);
  const center: [number, number] = [outermost[0] + awayM * cos, outermost[1] + awayM * sin];
  return { mesh: mesh.place(...center, bearingRad), center };
}
