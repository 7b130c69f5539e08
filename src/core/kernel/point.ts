import { norm } from './scalar';
import { vec, Vec } from './vector';

/** A vector in 64 bits, which the flight and the camera need. It is changed in place. */
export class Point {
  x: f64 = 0;
  y: f64 = 0;
  z: f64 = 0;

  get length(): f64 {
    return norm(this.x, this.y, this.z);
  }

  get rounded(): Vec {
    return vec(this.x, this.y, this.z);
  }

  set(x: f64, y: f64, z: f64): Point {
    this.x = x;
    this.y = y;
    this.z = z;
    return this;
  }

  copy(other: Point): Point {
    return this.set(other.x, other.y, other.z);
  }

  addScaled(other: Point, k: f64): Point {
    return this.set(this.x + k * other.x, this.y + k * other.y, this.z + k * other.z);
  }

  dot(x: f64, y: f64, z: f64): f64 {
    return this.x * x + this.y * y + this.z * z;
  }

  distanceTo(other: Point): f64 {
    return norm(this.x - other.x, this.y - other.y, this.z - other.z);
  }
}
