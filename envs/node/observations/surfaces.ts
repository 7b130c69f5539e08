// What is left to do, by a drone's own map: the surfaces that need images, and the space that needs mapping.
import { FreeSpace } from '../../../onboard/guided/free-space.js';
import { cameraPosition } from '../../../onboard/inspection/camera-model.js';
import { transmission } from '../../../onboard/inspection/gain-estimator.js';
import { SUM, SUM_STRIDE, SurfaceTree } from '../../../onboard/inspection/surface-tree.js';
import { MIN_HEIGHT_M } from '../../../onboard/navigation/clearance.js';
import { CLAIM_S } from '../../../onboard/planning/features.js';
import { FrontierMap, type FrontierCell } from '../../../onboard/planning/frontier.js';
import { addScaled, distance, lerp, normalize, subtract, type Vec3 } from '../../../src/core/vector.js';
import { checkFlag } from '../../spaces/space.js';
import type { Drone, ObservationBuilder } from '../contracts.js';
import { checkRows, fillRows, headingNames, NEAR_M, rowsSpace, sortedBy, type Rows } from '../features.js';
import { SHORT_S } from './ways.js';

/** The settings of the `surfaces` observation. */
export interface SurfaceSettings {
  /** At least 6. More rows show the surfaces more finely. Default 96. */
  readonly rows?: number;
  /** False shows photographers none. Default true. */
  readonly photographers?: boolean;
}

export const SURFACE_COLUMNS = [
  ...[...headingNames('offset'), ...headingNames('normal'), 'size'],
  ...['areaUnimaged', 'areaImaged', 'clutter', 'points', 'poorPoints', 'bestScore', 'tries', 'timeSpent'],
  ...['visibility', 'room', 'teammateDistance'],
];
/** The units of areas and of numbers of points. */
export const AREA_M2 = 100;
export const POINTS = 25;
/** No teammate counts as farther than this from a surface. */
const FAR_TEAMMATE_M = 2 * NEAR_M;
/** The distances in front of a surface at which the drone's room is tested, in sharp depths. */
const STANDOFFS = [0.9, 0.65, 0.4];
const LINGER_PERIOD_S = 1;

interface SurfaceMemory {
  readonly tree: SurfaceTree;
  readonly freeSpace: FreeSpace;
  lingeredAtS: number;
}

const meanOf = (sums: Float64Array, at: number, column: number): Vec3 => {
  const weight = sums[at + SUM.weight];
  return [sums[at + column] / weight, sums[at + column + 1] / weight, sums[at + column + 2] / weight];
};

/** The greatest standoff at which the drone may fly in front of a surface, or 0. */
function roomAt(freeSpace: FreeSpace, place: Vec3, normal: Vec3, sharpDepthM: number): number {
  for (const standoff of STANDOFFS) {
    const [x, y, z] = addScaled(place, normal, standoff * sharpDepthM);
    if (z > (-standoff * sharpDepthM) / 2 && freeSpace.isPassable(x, y, Math.max(z, MIN_HEIGHT_M))) return standoff;
  }
  return 0;
}

function describeSurfaces({ world, spec, percept }: Drone, { tree, freeSpace }: SurfaceMemory, rows: number): Rows {
  const { position, yawRad } = percept.odometry;
  const { sums } = tree;
  const { map } = world.airspace;
  const camera = cameraPosition(percept.odometry, spec.camera);
  const patchM2 = world.airspace.grid.cellM ** 2;
  const mates = world.team.mates.filter((mate) => percept.timeS - mate.heardAtS < CLAIM_S && !mate.status.stranded);
  const cut = tree.cut(position, rows).map((node) => {
    const place = meanOf(sums, node * SUM_STRIDE, SUM.place);
    return { node, place, rangeM: distance(place, position) };
  });
  const nearest = cut.sort((a, b) => a.rangeM - b.rangeM);
  return fillRows(nearest, [rows, SURFACE_COLUMNS.length], yawRad, (row, { node, place }) => {
    const at = node * SUM_STRIDE;
    const weight = sums[at + SUM.weight];
    const poorPoints = sums[at + SUM.poorPoints];
    const normal = normalize(meanOf(sums, at, SUM.normal));
    const [x, y, z] = subtract(addScaled(place, normal, 0.9 * map.cellM), camera);
    let teammateM = FAR_TEAMMATE_M;
    for (const mate of mates) teammateM = Math.min(teammateM, distance(mate.status.goal, place));
    row
      .heading(subtract(place, position), NEAR_M)
      .heading(normal)
      .add(tree.sizeM(node) / NEAR_M)
      .add((sums[at + SUM.unimaged] * patchM2) / AREA_M2)
      .add((sums[at + SUM.imaged] * patchM2) / AREA_M2)
      .add(sums[at + SUM.clutter] / weight)
      .add(sums[at + SUM.points] / POINTS)
      .add(poorPoints / POINTS)
      .add(poorPoints > 0 ? sums[at + SUM.poorScores] / poorPoints : 0)
      .add(sums[at + SUM.tries] / weight)
      .add(sums[at + SUM.lingeringS] / weight / SHORT_S)
      .add(transmission(map, camera, x, y, z))
      .add(roomAt(freeSpace, place, normal, world.gainEstimator.sharpDepthM))
      .add(teammateM / NEAR_M);
  });
}

/** Every unfinished surface of the drone's map, each in exactly one row, nearest first. A near row covers less. */
export function surfaces({
  rows = 96,
  photographers = true,
}: SurfaceSettings): ObservationBuilder<'surfaces', Rows, SurfaceMemory | null> {
  checkRows(rows, 6, 'observation: surfaces: rows');
  checkFlag(photographers, 'observation: surfaces: photographers');
  return {
    name: 'surfaces',
    featureNames: SURFACE_COLUMNS,
    uses: ['world'],
    space: () => rowsSpace(rows, SURFACE_COLUMNS.length),
    start({ world, spec, briefing }) {
      if (!photographers && spec.role !== 'explorer') return null;
      const tree = new SurfaceTree(world.targets, world.gainEstimator.sharpDepthM);
      return { tree, freeSpace: new FreeSpace(world.airspace, briefing), lingeredAtS: 0 };
    },
    update({ percept }, memory) {
      memory?.tree.update();
      if (!memory || percept.timeS - memory.lingeredAtS < LINGER_PERIOD_S - 0.01) return;
      memory.lingeredAtS = percept.timeS;
      if (percept.cameraFired) memory.tree.linger(percept.odometry.position, LINGER_PERIOD_S);
    },
    observe: (drone, memory) =>
      memory ? describeSurfaces(drone, memory, rows) : fillRows([], [rows, SURFACE_COLUMNS.length], 0, () => {}),
  };
}

/** The settings of the `frontiers` observation. */
export interface FrontierSettings {
  /** Default 16. */
  readonly rows?: number;
}

export const FRONTIER_COLUMNS = [...headingNames('offset'), 'area'];

interface FrontierMemory {
  readonly map: FrontierMap;
  cells: readonly FrontierCell[];
}

/** Each cell joins the first group whose centre is near it, for its distance from the drone. */
function grouped(cells: readonly FrontierCell[], position: Vec3, count: number): FrontierCell[] {
  for (let spread = 0.5; ; spread *= 1.3) {
    const groups: { position: Vec3; value: number }[] = [];
    for (const cell of cells) {
      const reachM = spread * (NEAR_M / 2 + distance(cell.position, position));
      const group = groups.find((each) => distance(each.position, cell.position) < reachM);
      if (!group && groups.push({ ...cell }) > count) break;
      if (group) group.position = lerp(group.position, cell.position, cell.value / (group.value += cell.value));
    }
    if (groups.length <= count) return groups;
  }
}

/** Where the boxes and the air around them are not mapped yet, nearest first. A photographer's table is empty. */
export function frontiers({
  rows = 16,
}: FrontierSettings): ObservationBuilder<'frontiers', Rows, FrontierMemory | null> {
  checkRows(rows, 1, 'observation: frontiers: rows');
  return {
    name: 'frontiers',
    featureNames: FRONTIER_COLUMNS,
    uses: ['world'],
    space: () => rowsSpace(rows, FRONTIER_COLUMNS.length),
    start: ({ world, spec }) => (spec.lidar ? { map: new FrontierMap(world), cells: [] } : null),
    update({ percept: { odometry, timeS } }, memory) {
      if (!memory) return;
      memory.map.observe(odometry.position, timeS);
      memory.cells = memory.map.current(timeS);
    },
    observe({ world, percept }, memory) {
      const { position, yawRad } = percept.odometry;
      const groups = sortedBy(grouped(memory?.cells ?? [], position, rows), (each) =>
        distance(each.position, position),
      );
      return fillRows(groups, [rows, FRONTIER_COLUMNS.length], yawRad, (row, group) =>
        row
          .heading(subtract(group.position, position), NEAR_M)
          .add((group.value * world.airspace.grid.cellM ** 2) / AREA_M2),
      );
    },
  };
}
