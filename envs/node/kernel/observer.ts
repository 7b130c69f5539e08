import { givenCount } from '../../../src/core/kernel/host';
import { clamp, cosOf, sinOf, Turn, turnOf } from '../../../src/core/kernel/scalar';
import { subtract, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { Route } from '../../../onboard/guided/kernel/route-map';
import { FEATURE_LIMIT, NEAR_M } from '../units';
import { Computer } from './computer';

/**
 * Writes one entry of a drone's observation, in place. Its block has the arrays of the entry's space end to end: first
 * the features, and then the mask of a table.
 */
export abstract class Observer {
  /** `../kernel-agent.ts` reads this first field. There is room for a vector more. */
  readonly block: StaticArray<u8> = new StaticArray<u8>(givenCount('bytes') + 16);
  /** Of a table. */
  protected readonly rows: i32 = givenCount('rows');
  private readonly bytes: i32 = givenCount('bytes');
  private next: usize = 0;
  private rowsUsed: i32 = 0;
  private heading: Turn = f64x2.splat(0);

  constructor(protected readonly computer: Computer) {}

  /** Called at every tick, once the drone has its new percept. */
  update(): void {
    // Most need only the present.
  }

  observe(heading: Turn): void {
    const start = changetype<usize>(this.block);
    this.next = start;
    this.rowsUsed = 0;
    this.heading = heading;
    this.describe();
    // The rows that are not in use.
    if (this.rows == 0) return;
    const mask = start + this.bytes - this.rows;
    memory.fill(this.next, 0, mask - this.next);
    memory.fill(mask + this.rowsUsed, 0, this.rows - this.rowsUsed);
  }

  protected abstract describe(): void;

  /** Marks the next row as in use, or not. */
  protected beginRow(used: bool = true): void {
    this.block[this.bytes - this.rows + this.rowsUsed++] = u8(used);
  }

  protected add(value: f64): void {
    store<f32>(this.next, f32(clamp(value, -FEATURE_LIMIT, FEATURE_LIMIT)));
    this.next += 4;
  }

  protected addZeros(count: i32): void {
    for (let i = 0; i < count; i++) this.add(0);
  }

  protected addFlag(set: bool): void {
    this.add(f64(i32(set)));
  }

  /** Sine, then cosine. */
  protected addAngle(angleRad: f64): void {
    const turn = turnOf(angleRad);
    this.add(sinOf(turn));
    this.add(cosOf(turn));
  }

  /** A world vector in the heading frame: forward, left, up. */
  protected addVector(world: Vec, unit: f64): void {
    const perUnit = 1 / unit;
    this.add((cosOf(this.heading) * xOf(world) + sinOf(this.heading) * yOf(world)) * perUnit);
    this.add((cosOf(this.heading) * yOf(world) - sinOf(this.heading) * xOf(world)) * perUnit);
    this.add(zOf(world) * perUnit);
  }

  /** The way from the drone to a place. */
  protected addOffset(place: Vec, unit: f64): void {
    this.addVector(subtract(place, this.computer.position), unit);
  }

  /** A waypoint and a length, which are zeros where the map holds no way. */
  protected addRoute(route: Route | null): void {
    if (!route) return this.addZeros(4);
    this.addOffset(route.waypoint, NEAR_M);
    this.add(route.lengthM / NEAR_M);
  }
}
