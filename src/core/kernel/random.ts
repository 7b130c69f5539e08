import { Point } from './point';
import { cosOf, PI, turnOf } from './scalar';

/** The SplitMix64 generator of Steele, Lea and Flood (2014). One seed gives a stream for each small number. */
export class Random {
  private state: u64;

  constructor(seed: f64, stream: i32) {
    this.state = (u64(seed) << 32) | u64(stream);
    this.state = this.bits();
  }

  /** In [0, 1). */
  next(): f64 {
    return f64(this.bits() >> 11) / f64(u64(1) << 53);
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): f64 {
    return sqrt(-2 * Math.log(1 - this.next())) * cosOf(turnOf(2 * PI * this.next()));
  }

  private bits(): u64 {
    let mixed = (this.state += wide(0x9e3779b9, 0x7f4a7c15));
    mixed = (mixed ^ (mixed >> 30)) * wide(0xbf58476d, 0x1ce4e5b9);
    mixed = (mixed ^ (mixed >> 27)) * wide(0x94d049bb, 0x133111eb);
    return mixed ^ (mixed >> 31);
  }
}

function wide(high: u32, low: u32): u64 {
  return (u64(high) << 32) | low;
}

/** A first-order Gauss–Markov process on three independent axes: zero-mean noise that is correlated in time. */
export class GaussMarkovNoise {
  readonly value: Point = new Point();
  private kept: f64 = 0;

  /** The standard deviation is given along x and y, and along z. A correlation time of zero gives white noise. */
  constructor(
    private readonly level: f64,
    private readonly vertical: f64,
    correlationS: f64,
    stepS: f64,
    private readonly random: Random,
  ) {
    this.step();
    this.kept = Math.exp(-stepS / correlationS);
  }

  step(): Point {
    const value = this.value;
    const fresh = sqrt(1 - this.kept * this.kept);
    value.x = this.kept * value.x + fresh * this.level * this.random.normal();
    value.y = this.kept * value.y + fresh * this.level * this.random.normal();
    value.z = this.kept * value.z + fresh * this.vertical * this.random.normal();
    return value;
  }
}
