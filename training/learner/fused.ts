// On wasm, tfjs's gradient of a product is a scalar loop, and each broadcast copies the whole batch several times. Here
// a whole network is one tfjs operation, whose two passes run in a SIMD kernel.
import * as tf from '@tensorflow/tfjs-core';
import { readFileSync } from 'node:fs';
import { packagePath } from '../../src/core/package.js';
import { PAGE_BYTES } from '../../src/geometry/kernel-instance.js';
import type { NetworkEvaluator, Layers, Tensors } from './layers.js';

interface Matrix {
  readonly address: number;
  readonly rows: number;
  readonly columns: number;
  /** The address of the loss's gradient by each element. An input has none. */
  readonly gradient?: number;
}

type Variable = Required<Matrix>;

const sizeOf = ({ rows, columns }: Matrix): number => rows * columns;

/** Reverse-mode automatic differentiation: computes each layer at once, and records how to take its gradient. */
class GradientTape implements Layers<Matrix> {
  readonly weights: Record<string, Variable> = {};
  private readonly backwardSteps: (() => void)[] = [];

  constructor(
    private readonly space: WasmArena,
    tensors: Tensors,
  ) {
    for (const [name, tensor] of Object.entries(tensors)) {
      const [rows, columns] = tensor.rank === 2 ? tensor.shape : [1, tensor.size];
      const [address, gradient] = [space.copyOf(tensor.dataSync()), space.zeros(tensor.size)];
      this.weights[name] = { address, gradient, rows, columns };
    }
  }

  input(rows: readonly Float32Array[], start: number, end: number, width = end - start): Matrix {
    const count = rows.length * (end - start);
    const address = this.space.reserve(count);
    const values = this.space.view(address, count);
    rows.forEach((row, i) => values.set(row.subarray(start, end), i * (end - start)));
    return { address, rows: count / width, columns: width };
  }

  dense(name: string, x: Matrix, activation?: 'relu'): Matrix {
    const { multiplyAdd } = this.space.kernel;
    const { one } = this.space;
    const [w, bias] = [this.weights[`${name}.kernel`], this.weights[`${name}.bias`]];
    const y = this.variable(x.rows, w.columns);
    multiplyAdd(y.address, one, 0, 0, bias.address, y.rows, 1, y.columns);
    multiplyAdd(y.address, x.address, x.columns * FLOAT_BYTES, FLOAT_BYTES, w.address, y.rows, w.rows, y.columns);
    this.backwardSteps.push(() => {
      // dw = xᵀ·dy, db = 1ᵀ·dy, dx = dy·wᵀ.
      multiplyAdd(w.gradient, x.address, FLOAT_BYTES, x.columns * FLOAT_BYTES, y.gradient, w.rows, y.rows, y.columns);
      multiplyAdd(bias.gradient, one, 0, 0, y.gradient, 1, y.rows, y.columns);
      if (x.gradient === undefined) return;
      const turned = this.transposed(w);
      multiplyAdd(x.gradient, y.gradient, y.columns * FLOAT_BYTES, FLOAT_BYTES, turned, x.rows, y.columns, x.columns);
    });
    return this.activated(y, activation);
  }

  pool(groups: Matrix, mask: Matrix): Matrix {
    const { multiplyAdd } = this.space.kernel;
    const { columns, gradient } = groups;
    const size = mask.columns;
    const shares = this.space.copyOf(this.space.view(mask.address, sizeOf(mask)).map((allowed) => allowed / size));
    const y = this.variable(mask.rows, columns);
    const [rowBytes, shareBytes] = [columns * FLOAT_BYTES, size * FLOAT_BYTES];
    for (let i = 0, at = 0; i < y.rows; i++, at += rowBytes) {
      multiplyAdd(
        y.address + at,
        shares + i * shareBytes,
        0,
        FLOAT_BYTES,
        groups.address + size * at,
        1,
        size,
        columns,
      );
    }
    this.backwardSteps.push(() => {
      for (let i = 0, at = 0; gradient !== undefined && i < y.rows; i++, at += rowBytes) {
        multiplyAdd(gradient + size * at, shares + i * shareBytes, FLOAT_BYTES, 0, y.gradient + at, size, 1, columns);
      }
    });
    return y;
  }

  add(groups: Matrix, { address, gradient, rows, columns }: Matrix, activation?: 'relu'): Matrix {
    const { multiplyAdd } = this.space.kernel;
    const { one } = this.space;
    const y = groups as Variable;
    const [size, rowBytes] = [y.rows / rows, columns * FLOAT_BYTES];
    for (let at = 0; at < rows * rowBytes; at += rowBytes) {
      multiplyAdd(y.address + size * at, one, 0, 0, address + at, size, 1, columns);
    }
    this.backwardSteps.push(() => {
      for (let at = 0; gradient !== undefined && at < rows * rowBytes; at += rowBytes) {
        multiplyAdd(gradient + at, one, 0, 0, y.gradient + size * at, 1, size, columns);
      }
    });
    return this.activated(y, activation);
  }

  /** Fills in the weights' gradients from that of the last layer's output. */
  backward(output: Variable, upstream: ArrayLike<number>): void {
    this.space.view(output.gradient, sizeOf(output)).set(upstream);
    for (const step of this.backwardSteps.toReversed()) step();
  }

  private variable(rows: number, columns: number): Variable {
    return { address: this.space.zeros(rows * columns), gradient: this.space.zeros(rows * columns), rows, columns };
  }

  private activated(y: Variable, activation?: 'relu'): Variable {
    if (!activation) return y;
    const { gate } = this.space.kernel;
    gate(y.address, y.address, sizeOf(y));
    this.backwardSteps.push(() => gate(y.gradient, y.address, sizeOf(y)));
    return y;
  }

  private transposed({ address, rows, columns }: Matrix): number {
    const turned = this.space.reserve(rows * columns);
    const [from, to] = [address, turned].map((at) => this.space.view(at, rows * columns));
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
    return turned;
  }
}

let arena: WasmArena | undefined;

/** The gradient can be taken once, and only until the next network is evaluated. */
export const evaluateFused: NetworkEvaluator = (network, weights) => {
  const space = (arena ??= new WasmArena());
  space.clear();
  const { generation } = space;
  const tensorAt = (address: number, size: number, shape: number[]): tf.Tensor =>
    tf.tensor(space.view(address, size).slice(), shape);
  const operation = tf.customGrad(() => {
    const tape = new GradientTape(space, weights);
    const output = network(tape) as Variable;
    function gradFunc(upstream: tf.Tensor): tf.Tensor[] {
      if (space.generation !== generation) throw new Error('A loss may evaluate only one fused network.');
      tape.backward(output, upstream.dataSync());
      return Object.entries(weights).map(([name, { size, shape }]) =>
        tensorAt(tape.weights[name].gradient, size, shape),
      );
    }
    return { value: tensorAt(output.address, sizeOf(output), [output.rows, output.columns]), gradFunc };
  });
  return operation(...Object.values(weights));
};

export const FLOAT_BYTES = 4;
const VECTOR_BYTES = 16;

/** What `kernel/index.ts` exports. */
interface LearnerKernel {
  readonly memory: WebAssembly.Memory;
  multiplyAdd(
    c: number,
    ...a: [address: number, rowStep: number, innerStep: number, b: number, rows: number, inner: number, columns: number]
  ): void;
  gate(values: number, gates: number, count: number): void;
}

/** The learner's WebAssembly kernel, and an arena allocator for its memory. Arrays last until the next `clear`. */
export class WasmArena {
  readonly kernel: LearnerKernel;
  /** The address of the number 1. A product with it adds, sums or repeats rows. */
  readonly one: number;
  /** How often it has been cleared. */
  generation = 0;
  private top = 0;

  constructor() {
    const compiled = new WebAssembly.Module(readFileSync(packagePath('dist', 'learner-kernel.wasm')));
    this.kernel = new WebAssembly.Instance(compiled).exports as unknown as LearnerKernel;
    this.one = this.copyOf([1]);
  }

  clear(): void {
    this.top = this.one + VECTOR_BYTES;
    this.generation++;
  }

  /** The address of room for so many numbers, padded to whole vectors. */
  reserve(count: number): number {
    const { memory } = this.kernel;
    const address = this.top;
    this.top += VECTOR_BYTES * Math.ceil((count * FLOAT_BYTES) / VECTOR_BYTES);
    if (this.top > memory.buffer.byteLength) memory.grow(Math.ceil((this.top - memory.buffer.byteLength) / PAGE_BYTES));
    return address;
  }

  zeros(count: number): number {
    const address = this.reserve(count);
    // Bytes are filled many times faster than floats.
    new Uint8Array(this.kernel.memory.buffer, address, count * FLOAT_BYTES).fill(0);
    return address;
  }

  copyOf(values: ArrayLike<number>): number {
    const address = this.reserve(values.length);
    this.view(address, values.length).set(values);
    return address;
  }

  /** It is valid until more room is reserved. */
  view(address: number, count: number): Float32Array {
    return new Float32Array(this.kernel.memory.buffer, address, count);
  }
}
