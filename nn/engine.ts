import { FLOAT_BYTES, WasmArena } from './arena.js';
import type { ForwardPass } from './layers.js';
import { Tape, type WasmMatrix } from './tape.js';
import type { NetworkWeights } from './weights.js';

/** A network's outputs by name, each with its rows end to end. */
export type Outputs<Name extends string> = Partial<Record<Name, Float32Array>>;

/** Gives the values of a forward pass, under weights that stay as they were when it was made. */
export type Inference = <Name extends string>(pass: ForwardPass<Name>) => Outputs<Name>;

/** Writes a loss's slope by each of the outputs into `slopes`, which start as zeros. */
export type Loss<Name extends string> = (outputs: Outputs<Name>, slopes: Outputs<Name>) => void;

/** What runs a network: this package's kernel, or tfjs. */
export interface Engine {
  inference(weights: NetworkWeights): Inference;
  /** Fills in `gradient`, which is laid out as `weights.all`. */
  differentiate<Name extends string>(
    weights: NetworkWeights,
    pass: ForwardPass<Name>,
    loss: Loss<Name>,
    gradient: Float32Array,
  ): void;
}

/** The parameters as matrices, given where all weights lie and where all their gradients do. A vector is one row. */
function matricesAt(weights: NetworkWeights, address: number, gradient?: number): Record<string, WasmMatrix> {
  const matrices: Record<string, WasmMatrix> = {};
  weights.parameters.forEach(({ name, shape }, i) => {
    const [rows, columns] = shape.length === 2 ? shape : [1, weights.values[name].length];
    const offset = weights.starts[i] * FLOAT_BYTES;
    matrices[name] = { address: address + offset, rows, columns, gradient: gradient && gradient + offset };
  });
  return matrices;
}

function mapOutputs<Name extends string>(
  matrices: Partial<Record<Name, WasmMatrix>>,
  read: (matrix: WasmMatrix) => Float32Array,
): Outputs<Name> {
  const outputs: Outputs<Name> = {};
  for (const name in matrices) if (matrices[name]) outputs[name] = read(matrices[name]);
  return outputs;
}

/** Runs networks in the WebAssembly kernel. A row's result does not depend on the other rows of its batch. */
export const kernelEngine: Engine = {
  inference(weights) {
    const copy = weights.all.slice();
    let matrices: Record<string, WasmMatrix> = {};
    let top = 0;
    return (pass) => {
      const arena = WasmArena.shared;
      // The weights stay in the arena until other ones are used.
      if (arena.resident !== copy) {
        arena.clear();
        matrices = matricesAt(weights, arena.copyOf(copy));
        [arena.resident, top] = [copy, arena.top];
      }
      arena.clear(top);
      const tape = new Tape(arena, matrices, 'flight');
      return mapOutputs(pass(tape), (matrix) => tape.valuesOf(matrix).slice());
    };
  },

  differentiate(weights, pass, loss, gradient) {
    const arena = WasmArena.shared;
    arena.clear();
    const [address, gradientAddress] = [arena.copyOf(weights.all), arena.zeros(weights.all.length)];
    const tape = new Tape(arena, matricesAt(weights, address, gradientAddress), 'learning');
    const matrices = pass(tape);
    loss(
      mapOutputs(matrices, (matrix) => tape.valuesOf(matrix)),
      mapOutputs(matrices, (matrix) => tape.gradientOf(matrix)),
    );
    tape.backward();
    gradient.set(arena.view(gradientAddress, gradient.length));
  },
};
