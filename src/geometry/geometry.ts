import { vectorAt, type Vec3 } from '../core/vector.js';
import { RayKernel, newKernelMemory, KernelMemoryCache } from './kernel-instance.js';
import { BATCH, BUNDLE_POINTS, HINT_LENGTH } from './layout.js';
import { buildWideTree, trianglesInLeavesNear } from './wide-tree.js';

export { GROUND_BAND_M } from './wide-tree.js';

/** Remembers what blocked a link last time. It saves time and never changes an answer. Keep one for each link. */
export const newBlockerHint = (): Int32Array => new Int32Array(HINT_LENGTH);

/** A built geometry that `postMessage` and `workerData` pass to other threads with no copy. */
export interface SharedGeometry {
  /** Backed by a SharedArrayBuffer. */
  readonly triangles: Float32Array;
  /** @internal Holds the tree, at address 0. Left out of the declarations, since Node's types lack `WebAssembly`. */
  readonly memory: WebAssembly.Memory;
}

let threadCache: KernelMemoryCache | undefined;

/** The surfaces of a scene: two-sided triangles, and the ground plane at z = 0. */
export class Geometry {
  /** @internal */
  kernel: RayKernel;
  /** A tree is either in this array, with a copy in the thread's cache, or in a shared memory. */
  private storage: { readonly tree: Uint8Array; readonly cache: KernelMemoryCache } | SharedGeometry;
  private address = 0;
  private cacheRound = -1;

  /** Prefer `geometryOf` and `adoptGeometry`, which build nothing twice. */
  constructor(
    readonly triangles: Float32Array,
    shared?: SharedGeometry,
  ) {
    this.storage = shared ?? { tree: buildWideTree(triangles), cache: (threadCache ??= new KernelMemoryCache()) };
    this.kernel = 'cache' in this.storage ? this.storage.cache.kernel : new RayKernel(this.storage.memory);
  }

  /** The distance to the first surface along a unit direction, or Infinity if there is none within `maxM`. */
  firstHit(origin: Vec3, direction: Vec3, maxM: number): number {
    const { exports } = this.kernel;
    return exports.firstHit(
      this.tree(),
      origin[0],
      origin[1],
      origin[2],
      direction[0],
      direction[1],
      direction[2],
      maxM,
    );
  }

  /** `firstHit` for the first `count` of a flat x, y, z list of unit directions. */
  castFan(origin: Vec3, directions: Float32Array, count: number, maxM: number, outRanges: Float32Array): void {
    if (3 * count > directions.length || count > outRanges.length) {
      throw new RangeError(`A fan of ${count} rays needs ${3 * count} numbers of directions and ${count} of ranges.`);
    }
    const { kernel } = this;
    for (let first = 0; first < count; first += BATCH) {
      const size = Math.min(BATCH, count - first);
      kernel.directions.set(
        3 * size === directions.length ? directions : directions.subarray(3 * first, 3 * (first + size)),
      );
      kernel.exports.castFan(this.tree(), origin[0], origin[1], origin[2], size, maxM);
      const { ranges } = kernel;
      for (let i = 0; i < size; i++) outRanges[first + i] = ranges[i];
    }
  }

  /** Whether no surface lies on the segment, its last `endGapM` aside. */
  segmentClear(from: Vec3, to: Vec3, endGapM = 0): boolean {
    return this.kernel.exports.segmentClear(this.tree(), from[0], from[1], from[2], to[0], to[1], to[2], endGapM) !== 0;
  }

  /** Whether `segmentClear` holds from any of `starts` to any of `ends`: flat x, y, z lists of up to 8 points. */
  anySegmentClear(starts: ArrayLike<number>, ends: ArrayLike<number>, endGapM: number, hint?: Int32Array): boolean {
    if (Math.max(starts.length, ends.length) > 3 * BUNDLE_POINTS) {
      throw new RangeError(`A bundle of segments may have up to ${BUNDLE_POINTS} points at each end.`);
    }
    const { exports, points, hint: kernelHint } = this.kernel;
    // Loops beat `set` on lists this short.
    for (let i = 0; i < starts.length; i++) points[i] = starts[i];
    for (let i = 0; i < ends.length; i++) points[3 * BUNDLE_POINTS + i] = ends[i];
    if (hint) for (let i = 0; i < HINT_LENGTH; i++) kernelHint[i] = hint[i];
    const clear = exports.anySegmentClear(this.tree(), starts.length / 3, ends.length / 3, endGapM) !== 0;
    if (hint) for (let i = 0; i < HINT_LENGTH; i++) hint[i] = kernelHint[i];
    return clear;
  }

  /** The distance to the nearest triangle that is not ground, or Infinity if there is none within `maxM`. */
  distanceToSurface(point: Vec3, maxM: number): number {
    return this.kernel.exports.distanceToSurface(this.tree(), point[0], point[1], point[2], maxM);
  }

  /** Whether a sphere moving in a straight line touches a triangle that is not ground, at either end or between. */
  sweepSphere(from: Vec3, to: Vec3, radiusM: number): boolean {
    return this.kernel.exports.sweepSphere(this.tree(), from[0], from[1], from[2], to[0], to[1], to[2], radiusM) !== 0;
  }

  /** The corners, as the mesh has them, of each triangle within `radiusM` of a point, ground too, and of a few more. */
  trianglesNear(center: Vec3, radiusM: number): Vec3[][] {
    const { storage, triangles } = this;
    const places = trianglesInLeavesNear(
      'cache' in storage ? storage.tree.buffer : storage.memory.buffer,
      center,
      radiusM,
    );
    const overlaps = (corners: Vec3[], axis: number): boolean =>
      corners.some((corner) => corner[axis] <= center[axis] + radiusM) &&
      corners.some((corner) => corner[axis] >= center[axis] - radiusM);
    return [...places]
      .map((place) => [0, 1, 2].map((corner) => vectorAt(triangles, 3 * place + corner)))
      .filter((corners) => overlaps(corners, 0) && overlaps(corners, 1) && overlaps(corners, 2));
  }

  /**
   * Moves the tree to a shared memory, once, for `adoptGeometry` in other threads. This is for fixed scenes: each
   * such memory reserves gigabytes of address space.
   */
  share(): SharedGeometry {
    if ('cache' in this.storage) {
      const memory = newKernelMemory(this.storage.tree.length);
      new Uint8Array(memory.buffer).set(this.storage.tree);
      const triangles = new Float32Array(new SharedArrayBuffer(this.triangles.byteLength));
      triangles.set(this.triangles);
      built.set(triangles, this);
      this.kernel = new RayKernel(memory);
      this.storage = { triangles, memory };
      this.address = 0;
    }
    return this.storage;
  }

  /** @internal The tree's address in the kernel's memory. */
  tree(): number {
    const { storage } = this;
    if ('cache' in storage && storage.cache.round !== this.cacheRound) {
      this.address = storage.cache.load(storage.tree, this.cacheRound >= 0);
      this.cacheRound = storage.cache.round;
    }
    return this.address;
  }
}

const built = new WeakMap<Float32Array, Geometry>();

/** The geometry of nine numbers a triangle, built once for each array. The array must not change afterwards. */
export function geometryOf(triangles: Float32Array): Geometry {
  let geometry = built.get(triangles);
  if (!geometry) built.set(triangles, (geometry = new Geometry(triangles)));
  return geometry;
}

/** Takes up what `share` gave in another thread. From then on `geometryOf(shared.triangles)` builds nothing. */
export function adoptGeometry(shared: SharedGeometry): Geometry {
  if (!built.has(shared.triangles)) built.set(shared.triangles, new Geometry(shared.triangles, shared));
  return geometryOf(shared.triangles);
}
