import { allowedCandidates, type ActorShape } from '../../agents/learned/networks.js';
import { VIEWPOINT } from '../../envs/node/index.js';
import { STATE_HEAD_SIZE, STATE_ROW_SIZE, STATE_SUMMARY_SIZE } from '../../envs/state.js';

const ownSize = (shape: ActorShape): number => shape.context + (shape.kind === 'scorer' ? 2 * shape.features : 0);

export function criticInputSize(shape: ActorShape, central: boolean): number {
  return ownSize(shape) + (central ? STATE_SUMMARY_SIZE + 2 * STATE_ROW_SIZE : 0);
}

/**
 * What the critic sees of one drone, in a size that does not depend on the fleet: the actor's context, and the first
 * and the mean of its candidates. With `state` come the state's summary, the drone's own row and the mean of all rows.
 * The state's regions are left out: they let a critic tell its few scenes apart, and it then predicts new ones worse.
 */
export function criticInput(
  shape: ActorShape,
  input: Float32Array,
  state: Float32Array | null,
  drone: number,
): Float32Array {
  const parts = [input.subarray(0, shape.context)];
  if (shape.kind === 'scorer') {
    const rows = allowedCandidates(shape, input)
      .filter(({ index }) => index >= VIEWPOINT.FIRST_CANDIDATE)
      .map(({ offset }) => input.subarray(offset, offset + shape.features));
    parts.push(meanOf(rows.slice(0, 1), shape.features), meanOf(rows, shape.features));
  }
  if (state) {
    const rows = [];
    for (let at = STATE_HEAD_SIZE; at < state.length; at += STATE_ROW_SIZE) {
      rows.push(state.subarray(at, at + STATE_ROW_SIZE));
    }
    parts.push(state.subarray(0, STATE_SUMMARY_SIZE), rows[drone], meanOf(rows, STATE_ROW_SIZE));
  }
  const joined = new Float32Array(criticInputSize(shape, state !== null));
  parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}

function meanOf(rows: readonly Float32Array[], width: number): Float32Array {
  const mean = new Float32Array(width);
  for (const row of rows) for (let i = 0; i < width; i++) mean[i] += row[i] / rows.length;
  return mean;
}
