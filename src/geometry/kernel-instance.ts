import { readFileSync } from 'node:fs';
import { packagePath } from '../core/package.js';
import {
  BATCH,
  BUNDLE_POINTS,
  HINT_LENGTH,
  SCRATCH_BYTES,
  SCRATCH_HINT,
  SCRATCH_INPUT,
  SCRATCH_OUTPUT,
} from './layout.js';

type Point = [x: number, y: number, z: number];

/** What `kernel/index.ts` exports. Booleans come back as 0 or 1. */
interface KernelExports {
  firstHit(tree: number, ...ray: [...origin: Point, ...direction: Point, maxM: number]): number;
  castFan(tree: number, ...fan: [...origin: Point, count: number, maxM: number]): void;
  castSights(tree: number, ...sights: [...origin: Point, count: number, toleranceM: number]): void;
  segmentClear(tree: number, ...segment: [...from: Point, ...to: Point, endGapM: number]): number;
  anySegmentClear(tree: number, startCount: number, endCount: number, endGapM: number): number;
  distanceToSurface(tree: number, ...ball: [...center: Point, maxM: number]): number;
  sweepSphere(tree: number, ...sweep: [...from: Point, ...to: Point, radiusM: number]): number;
  shortlist(block: number): number;
}

export const PAGE_BYTES = 65536;
/** 2 GiB, so that an address is a positive i32. */
const MAX_PAGES = 32768;

let compiled: WebAssembly.Module | undefined;

/** A memory that the kernel can import. It is of the shared kind, whose views stay valid as it grows. */
export function newKernelMemory(bytes: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES), maximum: MAX_PAGES, shared: true });
}

/** The kernel on one memory, for one thread. */
export class RayKernel {
  readonly exports: KernelExports;
  readonly directions: Float32Array;
  readonly ranges: Float32Array;
  /** The starts of segments, and from point `BUNDLE_POINTS` on their ends. */
  readonly points: Float64Array;
  readonly hint: Int32Array;
  /** For each line of sight: a hint going in, and `SEEN` or a new hint coming out. */
  readonly verdicts: Int32Array;

  constructor(readonly memory: WebAssembly.Memory) {
    compiled ??= new WebAssembly.Module(readFileSync(packagePath('dist', 'ray-kernel.wasm')));
    // Growing is atomic, so each thread that shares the memory gets pages of its own.
    const scratch = memory.grow(Math.ceil(SCRATCH_BYTES / PAGE_BYTES)) * PAGE_BYTES;
    const instance = new WebAssembly.Instance(compiled, { env: { memory }, ray: { scratch } });
    this.exports = instance.exports as unknown as KernelExports;
    this.directions = new Float32Array(memory.buffer, scratch + SCRATCH_INPUT, 3 * BATCH);
    this.ranges = new Float32Array(memory.buffer, scratch + SCRATCH_OUTPUT, BATCH);
    this.verdicts = new Int32Array(memory.buffer, scratch + SCRATCH_OUTPUT, BATCH);
    this.points = new Float64Array(memory.buffer, scratch + SCRATCH_INPUT, 6 * BUNDLE_POINTS);
    this.hint = new Int32Array(memory.buffer, scratch + SCRATCH_HINT, HINT_LENGTH);
  }
}
