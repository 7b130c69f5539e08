import { given, givenParts, givenVec } from './host';
import { add, scale, subtract, vec, Vec, xOf, yOf, zOf, length, zero } from './vector';

class Axis {
  readonly unit: Vec = vec(given('0'), given('1'), given('2'));
}

export class OrientedBox {
  readonly center: Vec = givenVec('center');
  readonly halfSize: Vec = scale(givenVec('size'), 0.5);
  private readonly axes: StaticArray<Axis> = givenParts<Axis>('axes');
  /** The world's x, y and z in the box's frame. */
  private worldX: Vec = zero();
  private worldY: Vec = zero();
  private worldZ: Vec = zero();

  constructor() {
    this.worldX = vec(xOf(this.axis(0)), xOf(this.axis(1)), xOf(this.axis(2)));
    this.worldY = vec(yOf(this.axis(0)), yOf(this.axis(1)), yOf(this.axis(2)));
    this.worldZ = vec(zOf(this.axis(0)), zOf(this.axis(1)), zOf(this.axis(2)));
  }

  axis(index: i32): Vec {
    return this.axes[index].unit;
  }

  contains(point: Vec, marginM: f64): bool {
    return (i32x4.bitmask(f32x4.le(this.outsideM(point), f32x4.splat(f32(marginM)))) & 7) == 7;
  }

  /** Zero inside. */
  distanceTo(point: Vec): f64 {
    return length(f32x4.pmax(this.outsideM(point), zero()));
  }

  /** How far a point lies beyond the faces, along each of the box's axes. */
  private outsideM(point: Vec): Vec {
    const offset = subtract(point, this.center);
    const level = add(scale(this.worldX, xOf(offset)), scale(this.worldY, yOf(offset)));
    return subtract(f32x4.abs(add(level, scale(this.worldZ, zOf(offset)))), this.halfSize);
  }
}

export function liesInAny(boxes: StaticArray<OrientedBox>, point: Vec, marginM: f64): bool {
  for (let i = 0; i < boxes.length; i++) if (boxes[i].contains(point, marginM)) return true;
  return false;
}
