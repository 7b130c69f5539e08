import type { Random } from '../src/core/random.js';
import { OWN_MEMORY, type Allocator } from './allocator.js';
import { finiteValues, sizeOf, type TensorFile } from './tensor-file.js';

/** One array of a network. */
export interface Parameter {
  readonly name: string;
  readonly shape: readonly number[];
  /** The standard deviation of its first values. */
  readonly initialStd: number;
  /** Given, these are its first values, and the deviation is not used. */
  readonly initialValues?: Float32Array;
  /** Its learning rate, as a multiple of the network's. The default is 1. */
  readonly learningRateScale?: number;
}

/** The gain that keeps the size of activations through ReLU layers (He et al., 2015). */
export const RELU_GAIN = Math.SQRT2;
/** Of an actor's last layer. Small, so that an untrained actor has no preference. */
export const OUTPUT_GAIN = 0.01;

/** A layer's `NAME.kernel`, of shape [inputs, outputs], and its `NAME.bias`. */
export function denseParameters(
  name: string,
  inputs: number,
  outputs: number,
  gain: number,
  learningRateScale = 1,
): Parameter[] {
  return [
    { name: `${name}.kernel`, shape: [inputs, outputs], initialStd: gain / Math.sqrt(inputs), learningRateScale },
    { name: `${name}.bias`, shape: [outputs], initialStd: 0, learningRateScale },
  ];
}

/** Named arrays in a fixed order: a network's weights, or an optimiser's moments for them. They start at zero. */
export class NetworkWeights {
  /** All of them, end to end. `starts` says where each begins, and lastly where they end. */
  readonly all: Float32Array;
  readonly starts = [0];
  readonly values: Readonly<Record<string, Float32Array>>;

  constructor(
    readonly parameters: readonly Parameter[],
    memory: Allocator = OWN_MEMORY,
  ) {
    const { starts } = this;
    // Each is padded to whole vectors, which the kernel reads fastest.
    parameters.forEach(({ shape }, i) => starts.push(starts[i] + 4 * Math.ceil(sizeOf(shape) / 4)));
    this.all = memory.floats(starts[parameters.length]);
    this.values = Object.fromEntries(
      parameters.map(({ name, shape }, i) => [name, this.all.subarray(starts[i], starts[i] + sizeOf(shape))]),
    );
  }

  startOf(name: string): number {
    return this.starts[this.parameters.findIndex((parameter) => parameter.name === name)];
  }

  copy(): NetworkWeights {
    const copy = new NetworkWeights(this.parameters);
    copy.all.set(this.all);
    return copy;
  }

  randomize(random: Random): void {
    for (const { name, initialStd, initialValues } of this.parameters) {
      this.values[name].set(initialValues ?? this.values[name].map(() => initialStd * random.normal()));
    }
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
