import type { AllLayers } from '../../../nn/layers.js';
import { denseParameters, type Parameter } from '../../../nn/weights.js';
import type { Batch } from './network.js';

const GATES = ['update', 'reset', 'candidate'];

export const gruParameters = (inputs: number, width: number): Parameter[] =>
  GATES.flatMap((gate) => [
    ...denseParameters(`gru.${gate}.input`, inputs, width, 1),
    ...denseParameters(`gru.${gate}.state`, width, width, 1),
  ]);

/**
 * A gated recurrent unit (Cho et al., 2014). Returns the hidden state after each decision. A decision whose predecessor
 * is in the batch starts from that one's result, so gradients flow through time; any other from its stored state.
 */
export function gru<Matrix>(layers: AllLayers<Matrix>, inputs: Matrix, width: number, batch: Batch): Matrix {
  const { previous = batch.inputs.map(() => -1), hiddenStates } = batch;
  // Decisions with equally many predecessors are computed together.
  const steps: number[][] = [];
  const depths: number[] = [];
  const places: number[] = [];
  previous.forEach((before, row) => {
    const depth = (depths[row] = before < 0 ? 0 : depths[before] + 1);
    places[row] = (steps[depth] ??= []).push(row) - 1;
  });

  const states: Matrix[] = [];
  const firstRows = [0];
  for (const rows of steps) {
    const x = layers.gather([inputs], rows);
    const stored = (values: Float32Array): void => {
      values.fill(0);
      rows.forEach((row, i) => values.set(hiddenStates?.[row] ?? [], i * width));
    };
    const before = rows.map((row) => places[previous[row]]);
    const state =
      states.length > 0 ? layers.gather(states.slice(-1), before) : layers.constant(rows.length, width, stored);
    const gate = (name: string, from: Matrix, activation: 'sigmoid' | 'tanh'): Matrix =>
      layers.add(layers.dense(`gru.${name}.input`, x), layers.dense(`gru.${name}.state`, from), activation);
    const zeros = layers.constant(rows.length, width, (values) => values.fill(0));
    const candidate = gate('candidate', layers.blend(gate('reset', state, 'sigmoid'), state, zeros), 'tanh');
    states.push(layers.blend(gate('update', state, 'sigmoid'), state, candidate));
    firstRows.push(firstRows[states.length - 1] + rows.length);
  }
  return layers.gather(
    states,
    places.map((place, row) => firstRows[depths[row]] + place),
  );
}
