import { RayKernel, newKernelMemory, PAGE_BYTES } from './kernel-instance.js';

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
