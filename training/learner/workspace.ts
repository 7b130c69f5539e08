import { readFileSync } from 'node:fs';
import { packagePath } from '../../src/core/package.js';
import { PAGE_BYTES } from '../../src/geometry/kernel-instance.js';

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

/** The learner's kernel, and arrays in its memory that last until the next `clear`. */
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
