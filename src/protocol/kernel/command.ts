import { Vec, xOf, yOf, zOf } from '../../core/kernel/vector';
import { HAS_ACCELERATION, HAS_FLIGHT, HAS_VELOCITY } from '../command-parts';

/** A command but for its messages. `../port.ts` reads and writes its fields in this order. What it lacks is zero. */
export class Controls {
  x: f64 = 0;
  y: f64 = 0;
  z: f64 = 0;
  vx: f64 = 0;
  vy: f64 = 0;
  vz: f64 = 0;
  ax: f64 = 0;
  ay: f64 = 0;
  az: f64 = 0;
  yawRad: f64 = 0;
  /** Angles or rates. */
  gimbalPitch: f64 = 0;
  gimbalYaw: f64 = 0;
  /** Bits of `../command-parts.ts`. */
  parts: i32 = 0;

  has(part: i32): bool {
    return (this.parts & part) != 0;
  }

  copy(other: Controls): void {
    for (let at: usize = 0; at < offsetof<Controls>('parts'); at += 16) {
      v128.store(changetype<usize>(this) + at, v128.load(changetype<usize>(other) + at));
    }
    this.parts = other.parts;
  }

  clear(): void {
    for (let at: usize = 0; at < offsetof<Controls>('parts'); at += 16)
      v128.store(changetype<usize>(this) + at, i32x4.splat(0));
    this.parts = 0;
  }

  steer(velocity: Vec, acceleration: Vec): void {
    this.vx = xOf(velocity);
    this.vy = yOf(velocity);
    this.vz = zOf(velocity);
    this.ax = xOf(acceleration);
    this.ay = yOf(acceleration);
    this.az = zOf(acceleration);
    this.parts |= HAS_FLIGHT | HAS_VELOCITY | HAS_ACCELERATION;
  }
}
