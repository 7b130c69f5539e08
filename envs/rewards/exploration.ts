import { boxContains } from '../../src/core/box.js';
import { addScaled, vectorAt, type Vec3 } from '../../src/core/vector.js';
import type { RewardTerm } from './term.js';

const CELL_M = 2;
/** Cells are told apart up to this many along an axis. */
const SPAN = 2 ** 16;

/** Pays 1 for each 2 m cell of the bounding boxes that a drone is the first to enter, or to get a LiDAR return from. */
export const exploration: RewardTerm<Set<number>> = {
  name: 'exploration',
  start: () => new Set(),
  earned(mission, reached) {
    const reach = (point: Vec3): number => {
      const x = Math.floor(point[0] / CELL_M);
      const y = Math.floor(point[1] / CELL_M);
      // Returns from the ground round to either side of it.
      const z = Math.max(0, Math.floor(point[2] / CELL_M));
      const key = x + SPAN * (y + SPAN * z);
      if (reached.has(key)) return 0;
      reached.add(key);
      const center: Vec3 = [(x + 0.5) * CELL_M, (y + 0.5) * CELL_M, (z + 0.5) * CELL_M];
      return mission.scene.boxes.some((box) => boxContains(box, center)) ? 1 : 0;
    };
    return mission.drones.map(({ alive, body }, drone) => {
      if (!alive) return 0;
      const scan = mission.trueScan(drone);
      let cells = reach(body.position);
      scan?.rangesM.forEach((rangeM, ray) => {
        if (rangeM > 0 && rangeM < Infinity)
          cells += reach(addScaled(scan.origin, vectorAt(scan.directions, ray), rangeM));
      });
      return cells;
    });
  },
};
