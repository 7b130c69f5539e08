import { readFileSync } from 'node:fs';
import { InputError } from './errors.js';
import { packagePath } from './package.js';
import type { Vec3 } from './vector.js';

/** Of an object in an arena. 0 is none. */
export type Address = number;

/** What `kernel/heap.ts` exports. */
interface HeapCalls {
  heapStart(): Address;
  heapEnd(): Address;
  setHeapEnd(end: Address): void;
}

/** The rare questions that the kernel leaves to TypeScript. `src/flight/kernel/referee.ts` says what each means. */
export interface Referee {
  touchesStructure(drone: number, wallsOnly: number): boolean;
  touchesDrone(a: number, b: number): boolean;
  passesCameraRay(drone: number, point: number): boolean;
}

/** 2 GiB, so that an address is a positive i32. */
const MAX_PAGES = 32768;
/** What AssemblyScript's allocator says when it has no room. */
const NO_ROOM = 'Allocation too large';
const OUT_OF_MEMORY =
  'The simulator is out of memory: a mission and the maps of its agents may take 2 GiB. ' +
  'Use fewer drones or points, smaller boxes, smaller observations or a shorter budgetS.';

let compiled: WebAssembly.Module | undefined;
const moduleOf = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(readFileSync(packagePath('dist', 'simulator-kernel.wasm'))));

const refuse = (): never => {
  throw new Error('This arena has no scene.');
};
/** For an arena that holds no truth, and so casts no ray. */
const NO_RAYS = new Proxy({}, { get: () => refuse });

/** The names of fields, by the address of the kernel's string. That is the same in every arena. */
const names = new Map<Address, string>();

/**
 * The simulator kernel with one memory. A mission and the agents that fly it share one, and a planner's drone has its
 * own. Nothing in it is freed but all at once, and it belongs to the garbage collector as a whole.
 */
export class Arena {
  /** The plain objects that go with objects in the memory, by a number that those hold. */
  readonly held = new Map<number, unknown>();
  referee: Referee | null = null;
  /** Each wrapper says which of these it calls. */
  exports!: unknown;
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES });
  private rays: object = NO_RAYS;
  private points: object = NO_RAYS;
  /** The objects that a constructor is reading, innermost last. */
  private readonly inHand: Record<string, unknown>[] = [];
  private doubles = new Float64Array(0);
  private floats = new Float32Array(0);
  private words = new Int32Array(0);
  private bytes = new Uint8Array(0);

  constructor() {
    this.instantiate();
  }

  /** Takes what `heapBytes` gave. */
  static from(bytes: Uint8Array): Arena {
    const arena = new Arena();
    const start = arena.heap.heapStart();
    arena.heap.setHeapEnd(start + bytes.length);
    arena.u8.set(bytes, start);
    return arena;
  }

  // Any call that allocates may move the memory, so take a view anew after each.
  get f64(): Float64Array {
    return this.doubles.length > 0 ? this.doubles : (this.doubles = new Float64Array(this.memory.buffer));
  }

  get f32(): Float32Array {
    return this.floats.length > 0 ? this.floats : (this.floats = new Float32Array(this.memory.buffer));
  }

  get i32(): Int32Array {
    return this.words.length > 0 ? this.words : (this.words = new Int32Array(this.memory.buffer));
  }

  get u8(): Uint8Array {
    return this.bytes.length > 0 ? this.bytes : (this.bytes = new Uint8Array(this.memory.buffer));
  }

  private get heap(): HeapCalls {
    return this.exports as HeapCalls;
  }

  /** All its state but `held`, as a view of the live memory. */
  heapBytes(): Uint8Array {
    const end = this.heap.heapEnd();
    return this.u8.subarray(this.heap.heapStart(), end);
  }

  /** Forgets all that it holds. That costs less than the operating system takes to hand out a new memory. */
  clear(): this {
    this.heapBytes().fill(0);
    this.heap.setHeapEnd(0);
    this.held.clear();
    this.referee = null;
    return this;
  }

  /** Runs code whose objects are forgotten when it ends. */
  briefly<Result>(run: () => Result): Result {
    const end = this.heap.heapEnd();
    try {
      return run();
    } finally {
      this.heap.setHeapEnd(end);
    }
  }

  /** Links the kernel to the exports of the ray kernels that hold its scene's surfaces and points. */
  useRays(rays: object, points: object): void {
    if (rays === this.rays) return;
    const end = this.heap.heapEnd();
    this.rays = rays;
    this.points = points;
    this.instantiate();
    this.heap.setHeapEnd(end);
  }

  /** Runs a constructor of the kernel, which reads the fields of `settings`. */
  build(settings: object, construct: () => Address): Address {
    this.inHand.push(settings as Record<string, unknown>);
    try {
      return construct();
    } finally {
      this.inHand.length = 0;
    }
  }

  /** A 32-bit field of an object, by its place among them. */
  field(address: Address, index: number): number {
    return this.i32[(address >> 2) + index];
  }

  /** One of a row of the kernel's 32-bit vectors. */
  vector(address: Address, index = 0): Vec3 {
    const { f32 } = this;
    const at = (address >> 2) + 4 * index;
    return [f32[at], f32[at + 1], f32[at + 2]];
  }

  /** A kernel's `Point`. */
  point(address: Address): Vec3 {
    const { f64 } = this;
    const at = address >> 3;
    return [f64[at], f64[at + 1], f64[at + 2]];
  }

  setPoint(address: Address, point: Vec3): void {
    const { f64 } = this;
    for (let axis = 0; axis < 3; axis++) f64[(address >> 3) + axis] = point[axis];
  }

  /** Where the items of an AssemblyScript array lie, and their number. */
  list(array: Address): { start: Address; length: number } {
    const { i32 } = this;
    return { start: i32[(array >> 2) + 1], length: i32[(array >> 2) + 3] };
  }

  /** A view of an `i32[]`. */
  integers(array: Address): Int32Array {
    const { start, length } = this.list(array);
    return this.i32.subarray(start >> 2, (start >> 2) + length);
  }

  /** The items of a `Pool`. */
  pooled(pool: Address): Address[] {
    const { i32 } = this;
    const first = i32[(i32[pool >> 2] >> 2) + 1] >> 2;
    const items: Address[] = [];
    for (let i = 0; i < i32[(pool >> 2) + 1]; i++) items.push(i32[first + i]);
    return items;
  }

  emptyPool(pool: Address): Address {
    this.i32[(pool >> 2) + 1] = 0;
    return pool;
  }

  /** A copy of a `Vec[]`. */
  vectors(array: Address): Vec3[] {
    const { start, length } = this.list(array);
    return Array.from({ length }, (_, i) => this.vector(start, i));
  }

  private instantiate(): void {
    const { inHand } = this;
    const field = (name: Address): unknown => inHand[inHand.length - 1][this.nameAt(name)];
    const host = {
      given: (name: Address): number => {
        const value = field(name);
        if (value === undefined) throw new TypeError(`The simulator needs a value for ${this.nameAt(name)}.`);
        return Number(value ?? Infinity);
      },
      enter: (name: Address): boolean => Boolean(field(name)) && inHand.push(field(name) as never) > 0,
      enterItem: (index: number): void => void inHand.push(inHand[inHand.length - 1][index] as never),
      leave: (): void => void inHand.pop(),
      copyGiven: (name: Address, to: Address): void => {
        const list = field(name) as number[] | Float32Array;
        if (list instanceof Float32Array) this.f32.set(list, to >> 2);
        else this.f64.set(list, to >> 3);
      },
    };
    const referee: Referee = {
      touchesStructure: (drone, wallsOnly) => (this.referee ?? refuse()).touchesStructure(drone, wallsOnly),
      touchesDrone: (a, b) => (this.referee ?? refuse()).touchesDrone(a, b),
      passesCameraRay: (drone, point) => (this.referee ?? refuse()).passesCameraRay(drone, point),
    };
    const abort = (message: Address): never => {
      if (this.nameAt(message) === NO_ROOM) throw new InputError(OUT_OF_MEMORY);
      throw new RangeError(`The simulator's kernel failed: ${this.nameAt(message)}`);
    };
    const imports = { env: { memory: this.memory, abort }, host, referee, rays: this.rays, points: this.points };
    this.exports = new WebAssembly.Instance(moduleOf(), imports as unknown as WebAssembly.Imports).exports;
  }

  private nameAt(address: Address): string {
    let name = names.get(address);
    if (name === undefined) {
      name = Buffer.from(this.memory.buffer, address, this.i32[(address >> 2) - 1]).toString('utf16le');
      names.set(address, name);
    }
    return name;
  }
}

/** TypeScript's handle on an object of the kernel. `Calls` are the exports that it uses. */
export class KernelObject<Calls> {
  constructor(
    readonly arena: Arena,
    readonly address: Address,
  ) {}

  protected get calls(): Calls {
    return this.arena.exports as Calls;
  }
}
