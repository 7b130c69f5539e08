import { distance, subtract } from '../../../src/core/vector.js';
import type { Message } from '../../../src/protocol/message.js';
import type { Neighbor, Percept } from '../../../src/protocol/percept.js';
import type { Drone, ObservationBuilder } from '../contracts.js';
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
export function heardVectors({ settings, percept, recent }: Drone): (Message | undefined)[] {
  const senders = nearestFirst(percept).map(({ name }) => name);
  const heard: (Message | undefined)[] = [];
  for (const { messages: received } of recent) {
    for (const message of received) {
      const { from, topic, data } = message;
      if (topic !== VECTOR_TOPIC || !(data instanceof Float32Array) || data.length !== settings.messageWidth) continue;
      if (!allFinite(data)) continue;
      const row = senders.indexOf(from);
      heard[row < 0 ? senders.push(from) - 1 : row] = message;
    }
  }
  return heard;
}

/** The vectors that were heard in this step, a row for each sender. */
export const messages = (): ObservationBuilder<'messages', Rows> => ({
  name: 'messages',
  space: ({ neighborSlots, messageWidth }) => rowsSpace(neighborSlots, messageWidth),
  observe(drone) {
    const { neighborSlots, messageWidth } = drone.settings;
    return fillRows(heardVectors(drone), [neighborSlots, messageWidth], 0, (row, { data }) =>
      row.all(data as Float32Array),
    );
  },
});
