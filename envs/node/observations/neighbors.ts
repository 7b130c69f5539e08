import { distance, subtract } from '../../../src/core/vector.js';
import type { Neighbor, Percept } from '../../../src/protocol/percept.js';
import type { ObservationBuilder } from '../contracts.js';
import { fillRows, headingNames, NEAR_M, rowsSpace, sortedBy, SPEED_MPS, type Rows } from '../features.js';

const COLUMNS = [...headingNames('offset'), 'distance', ...headingNames('velocity'), 'yawSin', 'yawCos', 'explorer'];
const WIDTH = COLUMNS.length;

export function nearestFirst({ neighbors, odometry: { position } }: Percept): Neighbor[] {
  return sortedBy(neighbors, ({ odometry }) => distance(odometry.position, position));
}

/** The linked drones, nearest first: place, distance, velocity, relative yaw and role. */
export const neighbors = (): ObservationBuilder<'neighbors', Rows> => ({
  name: 'neighbors',
  featureNames: COLUMNS,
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

/** The topic under which the message vectors of actions travel. */
export const VECTOR_TOPIC = 'vector';

function allFinite(vector: Float32Array): boolean {
  for (let i = 0; i < vector.length; i++) if (!Number.isFinite(vector[i])) return false;
  return true;
}

/** The newest vector from each sender in this step. Row i is from neighbor i; senders no longer linked come after. */
export const messages = (): ObservationBuilder<'messages', Rows> => ({
  name: 'messages',
  space: ({ neighborSlots, messageWidth }) => rowsSpace(neighborSlots, messageWidth),
  observe({ settings: { neighborSlots, messageWidth }, percept, recent }) {
    const senders = nearestFirst(percept).map(({ name }) => name);
    const vectors: (Float32Array | undefined)[] = [];
    for (const { messages: received } of recent) {
      for (const { from, topic, data } of received) {
        if (topic !== VECTOR_TOPIC || !(data instanceof Float32Array) || data.length !== messageWidth) continue;
        if (!allFinite(data)) continue;
        const row = senders.indexOf(from);
        vectors[row < 0 ? senders.push(from) - 1 : row] = data;
      }
    }
    return fillRows(vectors, [neighborSlots, messageWidth], 0, (row, vector) => row.all(vector));
  },
});
