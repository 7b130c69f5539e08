import { DoubleSide, Ray, Vector3 } from 'three';
import type { OrientedBox } from '../../src/core/box.js';
import { add, addScaled, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import type { Warn } from '../../files/wording.js';
import { boundsOfFlat, MeshMerger } from '../mesh/transform.js';
import { triangleTree } from '../mesh/triangle-tree.js';
import { LIMITS } from '../../files/limits.js';
import type { SdfWorld } from './world.js';

/** A ray starts this far from what it is cast for: above a node that is spawned right on a floor, or off a wall. */
const CLEARANCE_M = 0.1;
/** Rays along each side of the world that look for valleys and pits from above. */
const SKY_GRID = 64;

/** All of a mission that has a place in its world. */
export interface Site {
  readonly triangles: Float32Array;
  readonly points: InterestPoints;
  readonly boxes: readonly OrientedBox[];
  /** Where each node is dropped from. */
  readonly spawnPoints: readonly Vec3[];
}

/** Moves a mission up or down so that its ground is at z = 0, where the simulator has it. */
export function onGround(site: Site, world: SdfWorld, warn: Warn): Site {
  const { triangles, points, boxes } = site;
  const spawnPoints = aboveTerrain(site.spawnPoints, world);
  const groundM = world.groundM ?? impliedGroundM(triangles, spawnPoints, points);
  if (Math.abs(groundM) <= GROUND_BAND_M) return { ...site, spawnPoints };
  const liftM = -Number(groundM.toFixed(4));
  warn(
    `The world's ${world.groundM === undefined ? 'lowest floor' : 'ground plane'} is at z = ${-liftM}, so the whole ` +
      `mission was moved ${liftM > 0 ? 'up' : 'down'} by ${Math.abs(liftM)} m to have the ground at z = 0.`,
  );
  const lifted = (list: Float32Array): Float32Array => list.map((value, i) => (i % 3 === 2 ? value + liftM : value));
  const lift: Vec3 = [0, 0, liftM];
  return {
    triangles: lifted(triangles),
    points: { ...points, positions: lifted(points.positions) },
    boxes: boxes.map((box) => ({ ...box, center: add(box.center, lift) })),
    spawnPoints: spawnPoints.map((point) => add(point, lift)),
  };
}

/** A node that is spawned inside a heightmap starts on top of it. */
function aboveTerrain(spawnPoints: readonly Vec3[], { shapes }: SdfWorld): Vec3[] {
  const terrain = new MeshMerger('heightmaps');
  for (const { source, placement, isTerrain } of shapes) {
    if (isTerrain && typeof source !== 'string') terrain.add(source, placement);
  }
  const floorUnder = floorFinder(terrain.triangles());
  return spawnPoints.map(([x, y, z]) => [
    x,
    y,
    Math.max(z, (floorUnder([x, y, LIMITS.coordinateM]) ?? -Infinity) + CLEARANCE_M),
  ]);
}

/** Gives the height of the first surface under a place, if there is one. */
function floorFinder(triangles: Float32Array): (place: Vec3) => number | undefined {
  if (triangles.length === 0) return () => undefined;
  const tree = triangleTree(triangles);
  return ([x, y, z]) =>
    tree.raycastFirst(new Ray(new Vector3(x, y, z + CLEARANCE_M), new Vector3(0, 0, -1)), DoubleSide)?.point.z;
}

/**
 * The height at which a world that has no ground plane gets the simulator's: the lowest floor that is under a node,
 * under an interest point or open to the sky. It is above z = 0 only if all of those have a floor.
 */
function impliedGroundM(triangles: Float32Array, spawns: readonly Vec3[], points: InterestPoints): number {
  const floorUnder = floorFinder(triangles);
  const { min, max } = boundsOfFlat(triangles);
  const levelOf = (place: Vec3): number => floorUnder(place) ?? (place[2] < 0 ? Math.min(min[2], place[2]) : 0);
  let groundM = Math.min(...spawns.map(levelOf));
  // The foundations of a structure do not count, unless there are points on them.
  const baseM = Math.min(0, groundM);
  for (let i = 0; i < points.positions.length / 3; i++) {
    const [position, normal] = [vectorAt(points.positions, i), vectorAt(points.normals, i)];
    const levelM = levelOf(normal.every(Number.isFinite) ? addScaled(position, normal, CLEARANCE_M) : position);
    groundM = Math.min(
      groundM,
      position[2] < baseM - GROUND_BAND_M ? Math.min(levelM, position[2]) : Math.max(levelM, baseM),
    );
  }
  const across = (axis: number, cell: number): number =>
    min[axis] + ((cell + 0.5) / SKY_GRID) * (max[axis] - min[axis]);
  for (let i = 0; i < SKY_GRID ** 2; i++) {
    groundM = Math.min(
      groundM,
      floorUnder([across(0, i % SKY_GRID), across(1, Math.floor(i / SKY_GRID)), max[2]]) ?? Infinity,
    );
  }
  return groundM;
}
