import { boundsOf, boxCorners, boxToWorld, type OrientedBox } from '../../src/core/box.js';
import { distance, lerp, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { lengthwise, worldToBox } from '../shared/boxes.js';

/** The smallest upright cuboid above the ground that holds the boxes and the starts. */
export function operationalVolume({ boxes, fleet }: Briefing): OrientedBox {
  const { min, max } = boundsOf([...boxes.flatMap(boxCorners), ...fleet.map(({ start }) => start)]);
  const floor: Vec3 = [min[0], min[1], Math.max(0, min[2])];
  return { center: lerp(floor, max, 0.5), size: subtract(max, floor), axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }; // prettier-ignore
}

/**
 * The mapping pass of each drone, in fleet order. The volume is cut into lanes along its longest axis, and each
 * explorer flies the lane on its own side from the nearer end. If the volume is wider than the range of its LiDAR,
 * a lone explorer flies out on one lane and back on another.
 */
export function mappingPasses(briefing: Briefing): Vec3[][] {
  const volume = lengthwise(operationalVolume(briefing));
  const [, widthM, lengthM] = volume.size;
  const explorers = briefing.fleet
    .filter(({ lidar }) => lidar)
    .sort((a, b) => worldToBox(volume, a.start)[1] - worldToBox(volume, b.start)[1]);
  const lanes = explorers.length === 1 && widthM > (explorers[0].lidar?.maxRangeM ?? 0) ? 2 : explorers.length;
  const laneFrom = (start: Vec3, lane: number): Vec3[] => {
    const across = ((lane + 0.5) / lanes - 0.5) * widthM;
    const ends = [-0.5, 0.5].map((share) => boxToWorld(volume, [0, across, share * lengthM]));
    return ends.sort((a, b) => distance(a, start) - distance(b, start));
  };
  return briefing.fleet.map((drone) => {
    if (!drone.lidar) return [];
    if (lanes === explorers.length) return laneFrom(drone.start, explorers.indexOf(drone));
    const near = worldToBox(volume, drone.start)[1] < 0 ? 0 : 1;
    const out = laneFrom(drone.start, near);
    return [...out, ...laneFrom(out[1], 1 - near)];
  });
}
