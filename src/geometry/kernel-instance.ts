import { readFileSync } from 'node:fs';
import { packagePath } from '../core/package.js';
import { PAGE_BYTES } from '../core/scratch-kernel.js';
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
  segmentClear(tree: number, ...segment: [...from: Point, ...to: Point, endGapM: number]): number;
  anySegmentClear(tree: number, startCount: number, endCount: number, endGapM: number): number;
  distanceToSurface(tree: number, ...ball: [...center: Point, maxM: number]): number;
  sweepSphere(tree: number, ...sweep: [...from: Point, ...to: Point, radiusM: number]): number;
  shortlist(block: number): number;
}

/** 2 GiB, so that an address is a positive i32. */
const MAX_PAGES = 32768;

let compiled: WebAssembly.Module | undefined;

/** A memory that the kernel can import. It is of the shared kind, whose views stay valid as it grows. */
export function newKernelMemory(bytes: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES), maximum: MAX_PAGES, shared: true });
}

/** An instance of the WebAssembly ray kernel, on one memory and for one thread. */
export class RayKernel {
  readonly exports: KernelExports;
  readonly directions: Float32Array;
  readonly ranges: Float32Array;
  /** The starts of segments, and from point `BUNDLE_POINTS` on their ends. */
  readonly points: Float64Array;
  readonly hint: Int32Array;

  constructor(readonly memory: WebAssembly.Memory) {
    compiled ??= new WebAssembly.Module(readFileSync(packagePath('dist', 'ray-kernel.wasm')));
    // Growing is atomic, so each thread that shares the memory gets pages of its own.
    const scratch = memory.grow(Math.ceil(SCRATCH_BYTES / PAGE_BYTES)) * PAGE_BYTES;
    const instance = new WebAssembly.Instance(compiled, { env: { memory }, ray: { scratch } });
    this.exports = instance.exports as unknown as KernelExports;
    this.directions = new Float32Array(memory.buffer, scratch + SCRATCH_INPUT, 3 * BATCH);
    this.ranges = new Float32Array(memory.buffer, scratch + SCRATCH_OUTPUT, BATCH);
    this.points = new Float64Array(memory.buffer, scratch + SCRATCH_INPUT, 6 * BUNDLE_POINTS);
    this.hint = new Int32Array(memory.buffer, scratch + SCRATCH_HINT, HINT_LENGTH);
  }
}

const FIRST_CAPACITY_BYTES = 4 * 2 ** 20;
/** The cache grows past this only for a single tree that needs it. */
const AMPLE_CAPACITY_BYTES = 512 * 2 ** 20;

/**
 * One kernel memory, holding copies of the trees that are in use.
 *
 * A memory for each scene would use up the address space, and freeing trees by finalizer fails in a synchronous
 * loop. So trees belong to the garbage collector. Copies are put here end to end, and all dropped when it is full.
 */
export class KernelMemoryCache {
  readonly kernel = new RayKernel(newKernelMemory(0));
  /** Goes up when the copies are dropped. An address is good only for the round in which it was given. */
  round = 0;
  capacityBytes = 0;
  private readonly start = this.kernel.memory.buffer.byteLength;
  private usedBytes = 0;
  private reloadedBytes = 0;

  /** Copies a tree in, and returns its address. `again` says that it has been here before. */
  load(tree: Uint8Array, again: boolean): number {
    if (this.usedBytes + tree.length > this.capacityBytes) this.makeRoom(tree.length);
    const address = this.start + this.usedBytes;
    new Uint8Array(this.kernel.memory.buffer).set(tree, address);
    this.usedBytes += tree.length;
    if (again) this.reloadedBytes += tree.length;
    return address;
  }

  private makeRoom(bytes: number): void {
    // When most of the copies were of trees that came back, the trees in use do not fit together.
    const crowded = 2 * this.reloadedBytes > this.usedBytes;
    const wantedBytes = Math.min(crowded ? 2 * this.capacityBytes : FIRST_CAPACITY_BYTES, AMPLE_CAPACITY_BYTES);
    const pages = Math.ceil((Math.max(bytes, wantedBytes) - this.capacityBytes) / PAGE_BYTES);
    if (pages > 0) {
      this.kernel.memory.grow(pages);
      this.capacityBytes += pages * PAGE_BYTES;
    }
    this.round++;
    this.usedBytes = this.reloadedBytes = 0;
  }
}
