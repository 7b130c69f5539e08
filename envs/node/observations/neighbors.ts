import { distance, subtract } from '../../../src/core/vector.js';
import type { Neighbor, Percept } from '../../../src/protocol/percept.js';
import type { ObservationBuilder } from '../contracts.js';
import { fillRows, NEAR_M, rowsSpace, SPEED_MPS, type Rows } from '../features.js';

const WIDTH = 10;

/** Scratch space of `nearestFirst`. */
const distancesM: number[] = [];

/** An insertion sort, which on lists this short takes a fraction of the time of `toSorted`. Ties keep their order. */
export function nearestFirst({ neighbors, odometry: { position } }: Percept): Neighbor[] {
  const sorted = neighbors.slice();
  for (let i = 0; i < sorted.length; i++) {
    const apartM = distance(neighbors[i].odometry.position, position);
    let place = i;
    for (; place > 0 && distancesM[place - 1] > apartM; place--) {
      sorted[place] = sorted[place - 1];
      distancesM[place] = distancesM[place - 1];
    }
    sorted[place] = neighbors[i];
    distancesM[place] = apartM;
  }
  return sorted;
}

/** The linked drones, nearest first: place, distance, velocity, relative yaw and role. */
export const neighbors = (): ObservationBuilder<'neighbors', Rows> => ({
  name: 'neighbors',
  space: ({ neighborSlots }) => rowsSpace(neighborSlots, WIDTH),
  observe({ briefing, settings, percept }) {
    const { position, yawRad } = percept.odometry;
    return fillRows(nearestFirst(percept), [settings.neighborSlots, WIDTH], yawRad, (row, { name, odometry }) =>
      row
        .heading(subtract(odometry.position, position), NEAR_M)
        .add(distance(odometry.position, position) / NEAR_M)
        .heading(odometry.velocity, SPEED_MPS)
        .angle(odometry.yawRad - yawRad)
        .flag(briefing.fleet.find((drone) => drone.name === name)?.role === 'explorer'),
    );
  },
});
