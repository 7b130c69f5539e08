import { boundsOf, boxContains, boxCorners } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { distance, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { START_CONTACT_SHARE } from '../../src/flight/contact.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { quote } from '../../files/wording.js';
import { formatCount, LIMITS } from '../../files/limits.js';
import { boundsOfFlat } from '../mesh/transform.js';
import { isEnclosed, touchesStructure } from './starts.js';
import { checkStructure } from './structure.js';

export const formatPoint = (point: Vec3): string => `(${point.map((value) => +value.toFixed(2)).join(', ')})`;

function describeExtent(points: Iterable<Vec3>): string {
  const { min, max } = boundsOf(points);
  return `${formatPoint(min)} to ${formatPoint(max)}`;
}

export function countInsideBoxes({ points, boxes }: Pick<Scene, 'points' | 'boxes'>): number {
  let count = 0;
  for (let i = 0; i < points.positions.length / 3; i++) {
    const point = vectorAt(points.positions, i);
    if (boxes.some((box) => boxContains(box, point))) count++;
  }
  return count;
}

/** The limits on size, which must hold before any tree or grid is built. `nodes` are further places on the map. */
export function checkExtent(site: Pick<Scene, 'triangles' | 'boxes'>, where: string, nodes: Vec3[] = []): void {
  const far = site.triangles.findIndex((value) => !(Math.abs(value) <= LIMITS.coordinateM));
  if (far >= 0) {
    throw new InputError(
      `${where}: meshes: a vertex at ${formatPoint(vectorAt(site.triangles, Math.floor(far / 3)))} is over the limit of ` +
        `${formatCount(LIMITS.coordinateM)} m from the origin. Give the model's units, or move it nearer.`,
    );
  }
  const { min, max } = boundsOf([...site.boxes.flatMap(boxCorners), ...nodes]);
  const size = subtract(max, min);
  if (size[0] * size[1] * size[2] > LIMITS.mapVolumeM3) {
    throw new InputError(
      `${where}: boxes: the map spans ${size.map(formatCount).join(' × ')} m, over the limit of ` +
        `${formatCount(LIMITS.mapVolumeM3)} m³. Boxes and starts are in metres: check them, or inspect a smaller site.`,
    );
  }
}

/**
 * Throws the first fault that makes a scene unfit to fly. A drone is flatter than its collision sphere, so some overlap
 * is allowed.
 */
export function checkScene(scene: Scene, where: string, indoors = false): void {
  const { triangles, fleet, station } = scene;
  checkStructure(scene, where);
  checkExtent(scene, where, [station.position, ...fleet.map(({ start }) => start)]);
  if (countInsideBoxes(scene) === 0) {
    const { min, max } = boundsOfFlat(scene.points.positions);
    throw new InputError(
      `${where}: points: no point is inside any box. The points span ${describeExtent([min, max])}, and the boxes ` +
        `${describeExtent(scene.boxes.flatMap(boxCorners))}. Check the units and the up axis of both.`,
    );
  }
  const geometry = geometryOf(triangles);
  const checkPlace = (field: string, name: string, place: Vec3, radiusM: number): void => {
    const subject = `${where}: ${field}: ${quote(name)} at ${formatPoint(place)} is`;
    if (place[2] < 0) throw new InputError(`${subject} below the ground at z = 0. Raise it.`);
    if (touchesStructure(geometry, place, START_CONTACT_SHARE * radiusM)) {
      throw new InputError(`${subject} inside a wall, or right against one. Move it ${radiusM} m or more clear.`);
    }
    if (!indoors && isEnclosed(triangles, place)) {
      throw new InputError(
        `${subject} inside a wall or a closed room. Move it out, or set "indoors": true if that is meant.`,
      );
    }
  };
  checkPlace('station.position', station.name, station.position, 0);
  fleet.forEach((drone, i) => {
    checkPlace(`fleet[${i}].start`, drone.name, drone.start, drone.flight.radiusM);
    checkDrone(drone, fleet.slice(0, i), `${where}: fleet[${i}]`);
  });
}

function checkDrone({ name, start, flight, lidar }: DroneSpec, earlier: readonly DroneSpec[], where: string): void {
  if (lidar && lidar.minRangeM >= lidar.maxRangeM) {
    throw new InputError(`${where}.lidar.minRangeM: must be less than maxRangeM, which is ${lidar.maxRangeM}.`);
  }
  const touchingM = (drone: DroneSpec): number => drone.flight.radiusM + flight.radiusM;
  const other = earlier.find((drone) => distance(drone.start, start) <= START_CONTACT_SHARE * touchingM(drone));
  if (!other) return;
  throw new InputError(
    `${where}.start: ${quote(name)} overlaps ${quote(other.name)}. Start them ${touchingM(other).toFixed(2)} m or more apart.`,
  );
}
