import type { Vec3 } from '../core/vector.js';
import type { Scene } from '../mission/scene.js';
import { useScene, workbench } from '../scoring/workbench.js';

/** A node's centre, and the distance from there to each of its six antenna points. */
export interface Antenna {
  readonly position: Vec3;
  readonly antennaOffsetM: number;
}

interface Calls {
  hasLink(...ends: [...first: Vec3, offsetM: number, ...second: Vec3, toOffsetM: number, rangeM: number]): number;
}

/** Whether two nodes have a link. `first` is the one listed first: the station, or else the earlier in the fleet. */
export function hasLink(
  { triangles }: Pick<Scene, 'triangles'>,
  first: Antenna,
  second: Antenna,
  rangeM: number | null,
): boolean {
  const arena = workbench();
  useScene(arena, { triangles });
  const calls = arena.exports as Calls;
  return arena.briefly(
    () =>
      calls.hasLink(
        ...first.position,
        first.antennaOffsetM,
        ...second.position,
        second.antennaOffsetM,
        rangeM ?? Infinity,
      ) !== 0,
  );
}
