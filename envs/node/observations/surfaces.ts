import type { FreeSpace } from '../../../onboard/guided/free-space.js';
import { cameraPosition } from '../../../onboard/inspection/camera-model.js';
import { transmission } from '../../../onboard/inspection/gain-estimator.js';
import { SUM, SUM_STRIDE, SurfaceTree } from '../../../onboard/inspection/surface-tree.js';
import { MIN_HEIGHT_M } from '../../../onboard/navigation/clearance.js';
import { CLAIM_S } from '../../../onboard/planning/features.js';
import { addScaled, distance, normalize, subtract, type Vec3 } from '../../../src/core/vector.js';
import { checkFlag } from '../../spaces/space.js';
import type { Drone, ObservationBuilder } from '../contracts.js';
import { checkRows, fillRows, headingNames, NEAR_M, rowsSpace, type Rows } from '../features.js';
import { ROUTE_COLUMNS, SHORT_S, writeRoute } from './ways.js';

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
  ...['visibility', 'room', 'teammateDistance', ...ROUTE_COLUMNS],
];
/** The units of areas and of numbers of points. */
export const AREA_M2 = 100;
export const POINTS = 25;
/** No teammate counts as farther than this from a surface. */
const FAR_TEAMMATE_M = 2 * NEAR_M;
/** The distances in front of a surface at which the drone's room is tested, in sharp depths. */
const STANDOFFS = [0.9, 0.65, 0.4];
/** A camera with a short sharp depth needs room for the drone all the same. */
const LEAST_STANDOFF_M = 2.5;
/** Time in front of a surface counts only while the camera is firing. */
const LINGER_PERIOD_S = 1;
const RECENT_S = 0.85;

interface SurfaceMemory {
  readonly tree: SurfaceTree;
  lingeredAtS: number;
  firedAtS: number;
}

const meanOf = (sums: Float64Array, at: number, column: number): Vec3 => {
  const weight = sums[at + SUM.weight];
  return [sums[at + column] / weight, sums[at + column + 1] / weight, sums[at + column + 2] / weight];
};

/** The farthest place in front of a node's surface at which the drone may fly, and its standoff. */
function roomAt(
  freeSpace: FreeSpace,
  sums: Float64Array,
  node: number,
  sharpDepthM: number,
): { standoff: number; place: Vec3 } | null {
  const center = meanOf(sums, node * SUM_STRIDE, SUM.place);
  const normal = normalize(meanOf(sums, node * SUM_STRIDE, SUM.normal));
  const least = LEAST_STANDOFF_M / sharpDepthM;
  for (const standoff of least > STANDOFFS[0] ? [...STANDOFFS, least] : STANDOFFS) {
    const [x, y, z] = addScaled(center, normal, standoff * sharpDepthM);
    const place: Vec3 = [x, y, Math.max(z, MIN_HEIGHT_M)];
    if (z > (-standoff * sharpDepthM) / 2 && freeSpace.isPassable(x, y, place[2])) return { standoff, place };
  }
  return null;
}

function describeSurfaces({ world, routes, spec, percept }: Drone, { tree }: SurfaceMemory, rows: number): Rows {
  const { sharpDepthM } = world.gainEstimator;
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
    // The middle of a large row may lie inside the structure.
    const room =
      roomAt(routes.freeSpace, sums, node, sharpDepthM) ??
      (tree.sizeM(node) > sharpDepthM / 1.5
        ? roomAt(routes.freeSpace, sums, tree.fullestLeaf(node), sharpDepthM)
        : null);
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
      .add(room?.standoff ?? 0)
      .add(teammateM / NEAR_M);
    writeRoute(row, room && routes.routeTo(room.place), position);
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
    uses: ['world', 'routes'],
    space: () => rowsSpace(rows, SURFACE_COLUMNS.length),
    start({ world, spec }) {
      if (!photographers && spec.role !== 'explorer') return null;
      const tree = new SurfaceTree(world.targets, world.gainEstimator.sharpDepthM);
      return { tree, lingeredAtS: 0, firedAtS: -Infinity };
    },
    update({ percept }, memory) {
      if (!memory) return;
      memory.tree.update();
      if (percept.cameraFired) memory.firedAtS = percept.timeS;
      if (percept.timeS - memory.lingeredAtS < LINGER_PERIOD_S - 0.01) return;
      memory.lingeredAtS = percept.timeS;
      if (percept.timeS - memory.firedAtS < RECENT_S) memory.tree.linger(percept.odometry.position, LINGER_PERIOD_S);
    },
    observe: (drone, memory) =>
      memory ? describeSurfaces(drone, memory, rows) : fillRows([], [rows, SURFACE_COLUMNS.length], 0, () => {}),
  };
}
