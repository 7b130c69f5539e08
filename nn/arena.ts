import { readFileSync } from 'node:fs';
import { packagePath } from '../src/core/package.js';
import { PAGE_BYTES } from '../src/core/scratch-kernel.js';

export const FLOAT_BYTES = 4;
const VECTOR_BYTES = 16;

type Factors = [a: number, rowStep: number, innerStep: number, b: number, rows: number, inner: number, columns: number];

/** What `kernel/index.ts` exports. */
interface NetworkKernel {
  readonly memory: WebAssembly.Memory;
  multiply(c: number, first: number, firstStep: number, ...rest: [...Factors, floor: number]): void;
  multiplyAdd(c: number, ...factors: Factors): void;
  addRows(to: number, toStep: number, from: number, fromStep: number, rows: number, columns: number): void;
  transpose(to: number, from: number, rows: number, columns: number): void;
  softmaxPlusOne(values: number, rows: number, columns: number): void;
  softmaxGradient(gradient: number, shares: number, rows: number, columns: number): void;
  gate(values: number, gates: number, count: number): void;
}

/** The networks' WebAssembly kernel, and an arena allocator for its memory. */
export class WasmArena {
  private static own: WasmArena | undefined;
  readonly kernel: NetworkKernel;
  /** The end of what is reserved. */
  top = 0;
  /** Whoever left arrays at the bottom of the memory, to use them again. */
  resident: object | null = null;
  private buffer: ArrayBuffer;

  private constructor() {
    const compiled = new WebAssembly.Module(readFileSync(packagePath('dist', 'network-kernel.wasm')));
    this.kernel = new WebAssembly.Instance(compiled).exports as unknown as NetworkKernel;
    this.buffer = this.kernel.memory.buffer;
  }

  /** The one of this thread. */
  static get shared(): WasmArena {
    return (WasmArena.own ??= new WasmArena());
  }

  /** Frees all from `top` on. */
  clear(top = 0): void {
    this.top = top;
    if (top === 0) this.resident = null;
  }

  /** The address of room for so many numbers, padded to whole vectors. */
  reserve(count: number): number {
    const address = this.top;
    this.top += VECTOR_BYTES * Math.ceil((count * FLOAT_BYTES) / VECTOR_BYTES);
    if (this.top > this.buffer.byteLength) {
      this.kernel.memory.grow(Math.ceil((this.top - this.buffer.byteLength) / PAGE_BYTES));
      this.buffer = this.kernel.memory.buffer;
    }
    return address;
  }

  zeros(count: number): number {
    const address = this.reserve(count);
    // Bytes are filled many times faster than floats.
    new Uint8Array(this.buffer, address, count * FLOAT_BYTES).fill(0);
    return address;
  }

  copyOf(values: ArrayLike<number>): number {
    const address = this.reserve(values.length);
    this.view(address, values.length).set(values);
    return address;
  }

  /** It is valid until more room is reserved. */
  view(address: number, count: number): Float32Array {
    return new Float32Array(this.buffer, address, count);
  }
}
