import { distance, subtract } from '../../../src/core/vector.js';
import type { Neighbor, Percept } from '../../../src/protocol/percept.js';
import type { ObservationBuilder } from '../contracts.js';
import { fillRows, NEAR_M, rowsSpace, sortedBy, SPEED_MPS, type Rows } from '../features.js';

const WIDTH = 10;

export function nearestFirst({ neighbors, odometry: { position } }: Percept): Neighbor[] {
  return sortedBy(neighbors, ({ odometry }) => distance(odometry.position, position));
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
