import type { Random } from '../../src/core/random.js';
import { finiteValues, sizeOf, type TensorFile } from './tensor-file.js';

/** One array of a network. */
export interface Parameter {
  readonly name: string;
  readonly shape: readonly number[];
  /** The standard deviation of its first values. */
  readonly initialStd: number;
  /** Its learning rate, as a multiple of the network's. The default is 1. */
  readonly learningRateScale?: number;
}

/** The gain that keeps the size of activations through ReLU layers (He et al., 2015). */
export const RELU_GAIN = Math.SQRT2;

/** A layer's `NAME.kernel`, of shape [inputs, outputs], and its `NAME.bias`. */
export function denseParameters(name: string, inputs: number, outputs: number, gain: number): Parameter[] {
  return [
    { name: `${name}.kernel`, shape: [inputs, outputs], initialStd: gain / Math.sqrt(inputs) },
    { name: `${name}.bias`, shape: [outputs], initialStd: 0 },
  ];
}

export const hiddenName = (index: number): string => `hidden${index}`;

/** ReLU layers `hidden0`, `hidden1` and so on, and then the linear layer `output`. */
export function perceptronParameters(
  inputs: number,
  hidden: readonly number[],
  outputs: number,
  outputGain: number,
): Parameter[] {
  const widths = [inputs, ...hidden];
  return [
    ...hidden.flatMap((width, i) => denseParameters(hiddenName(i), widths[i], width, RELU_GAIN)),
    ...denseParameters('output', widths[hidden.length], outputs, outputGain),
  ];
}

/** Named arrays in a fixed order: a network's weights, or an optimiser's moments for them. They start at zero. */
export class NetworkWeights {
  readonly values: Readonly<Record<string, Float32Array>>;

  constructor(readonly parameters: readonly Parameter[]) {
    this.values = Object.fromEntries(parameters.map(({ name, shape }) => [name, new Float32Array(sizeOf(shape))]));
  }

  randomize(random: Random): void {
    for (const { name, initialStd } of this.parameters) {
      this.values[name].set(this.values[name].map(() => initialStd * random.normal()));
    }
  }

  /** One row through a linear layer. */
  dense(layer: string, input: Float32Array): Float32Array {
    const kernel = this.values[`${layer}.kernel`];
    const output = this.values[`${layer}.bias`].slice();
    const width = output.length;
    for (let i = 0; i < input.length; i++) {
      const value = input[i];
      // Half of what a ReLU gives is zero.
      if (value === 0) continue;
      for (let j = 0, at = i * width; j < width; j++, at++) output[j] += value * kernel[at];
    }
    return output;
  }

  toTensors(prefix: string): TensorFile['tensors'] {
    return Object.fromEntries(
      this.parameters.map(({ name, shape }) => [`${prefix}.${name}`, { shape, values: this.values[name] }]),
    );
  }

  load(file: TensorFile, prefix: string): void {
    for (const [name, values] of Object.entries(this.values)) {
      values.set(finiteValues(file, `${prefix}.${name}`, values.length));
    }
  }
}
