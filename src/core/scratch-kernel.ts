import { readFileSync } from 'node:fs';
import { packagePath } from './package.js';

export const PAGE_BYTES = 65536;
/** A memory never shrinks, so a job that needs more than this gets one of its own, which is collected afterwards. */
const KEPT_BYTES = 32 * 2 ** 20;

/** A kernel's entry points, and the memory that they work in. */
export interface KernelSpace<Exports> {
  readonly exports: Exports;
  readonly buffer: ArrayBuffer;
}

/** A WebAssembly kernel that keeps nothing from one job to the next. It is compiled on first use. */
export class ScratchKernel<Exports> {
  private module: WebAssembly.Module | undefined;
  private kept: WebAssembly.Instance | undefined;

  /** `file` lies in `dist/`. */
  constructor(private readonly file: string) {}

  /** Starts a job in a memory of at least this size, whose contents are arbitrary. It holds until the next call. */
  reserve(bytes: number): KernelSpace<Exports> {
    this.module ??= new WebAssembly.Module(readFileSync(packagePath('dist', this.file)));
    const { exports } =
      bytes > KEPT_BYTES
        ? new WebAssembly.Instance(this.module)
        : (this.kept ??= new WebAssembly.Instance(this.module));
    const memory = exports.memory as WebAssembly.Memory;
    const lacking = bytes - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return { exports: exports as Exports, buffer: memory.buffer };
  }
}
