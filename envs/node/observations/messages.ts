import type { ObservationBuilder } from '../contracts.js';
import { fillRows, rowsSpace, type Rows } from '../features.js';
import { nearestFirst } from './neighbors.js';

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
