import { lerp, type Vec3 } from '../../src/core/vector.js';

/** Red, green and blue from 0 to 255. */
export type Colour = Vec3;

/** Samples along each side of a pixel. They smooth edges, and keep thin members from breaking up. */
export const SUPERSAMPLING = 2;

/** Colour and depth for each sample. Places are x (right), y (down) in samples, and depth in metres. */
export class Raster {
  constructor(
    readonly width: number,
    readonly height: number,
    private readonly rgb = new Uint8Array(3 * width * height),
    private readonly depthsM = new Float32Array(width * height).fill(Infinity),
  ) {}

  clone(): Raster {
    return new Raster(this.width, this.height, this.rgb.slice(), this.depthsM.slice());
  }

  /** Paints every sample, leaving the depths. */
  fill(colour: Colour): void {
    for (let at = 0; at < this.rgb.length; at++) this.rgb[at] = colour[at % 3];
  }

  /** Whether something nearer than the place covers it. */
  hides([x, y, depthM]: Vec3): boolean {
    return this.holds(x, y) && this.depthsM[Math.floor(y) * this.width + Math.floor(x)] < depthM;
  }

  triangle(a: Vec3, b: Vec3, c: Vec3, colour: Colour): void {
    const [x1, y1, x2, y2] = [b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]];
    const area = x1 * y2 - x2 * y1;
    if (area === 0) return;
    const [left, right] = span(Math.min(a[0], b[0], c[0]), Math.max(a[0], b[0], c[0]), this.width);
    const [top, bottom] = span(Math.min(a[1], b[1], c[1]), Math.max(a[1], b[1], c[1]), this.height);
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s = ((x + 0.5 - a[0]) * y2 - (y + 0.5 - a[1]) * x2) / area;
        const t = ((y + 0.5 - a[1]) * x1 - (x + 0.5 - a[0]) * y1) / area;
        if (s >= 0 && t >= 0 && s + t <= 1) this.plot(x, y, a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2]), colour);
      }
    }
  }

  line(from: Vec3, to: Vec3, colour: Colour): void {
    // Only the part in the frame is walked, as a zoom can make a line very long.
    let [enter, leave] = [0, 1];
    [this.width, this.height].forEach((size, axis) => {
      const run = to[axis] - from[axis] || 1e-9;
      const ends = [-from[axis] / run, (size - from[axis]) / run];
      [enter, leave] = [Math.max(enter, Math.min(...ends)), Math.min(leave, Math.max(...ends))];
    });
    const step = 1 / Math.max(1, Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]));
    for (let t = enter; t <= leave; t += step) {
      const [x, y, depthM] = lerp(from, to, t);
      if (this.holds(x, y)) this.plot(Math.floor(x), Math.floor(y), depthM, colour);
    }
  }

  /** A flat shape over all that is drawn so far. `inside` takes offsets from the centre, in radii. */
  stamp([x, y]: Vec3, radius: number, colour: Colour, inside: (dx: number, dy: number) => boolean): void {
    const [left, right] = span(x - radius, x + radius, this.width);
    const [top, bottom] = span(y - radius, y + radius, this.height);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        if (!inside((column + 0.5 - x) / radius, (row + 0.5 - y) / radius)) continue;
        this.rgb.set(colour, 3 * (row * this.width + column));
      }
    }
  }

  /** Three bytes a pixel, each the mean of its samples. */
  pixels(): Uint8Array {
    const [width, height] = [this.width / SUPERSAMPLING, this.height / SUPERSAMPLING];
    const pixels = new Uint8Array(3 * width * height);
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        for (let channel = 0; channel < 3; channel++) {
          let sum = 0;
          for (let dy = 0; dy < SUPERSAMPLING; dy++) {
            const first = 3 * SUPERSAMPLING * x + 3 * (SUPERSAMPLING * y + dy) * this.width + channel;
            for (let dx = 0; dx < SUPERSAMPLING; dx++) sum += this.rgb[first + 3 * dx];
          }
          pixels[at++] = sum / SUPERSAMPLING ** 2;
        }
      }
    }
    return pixels;
  }

  private holds(x: number, y: number): boolean {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  private plot(x: number, y: number, depthM: number, colour: Colour): void {
    const at = y * this.width + x;
    if (depthM >= this.depthsM[at]) return;
    this.depthsM[at] = depthM;
    this.rgb[3 * at] = colour[0];
    this.rgb[3 * at + 1] = colour[1];
    this.rgb[3 * at + 2] = colour[2];
  }
}

/** The first and last sample whose centres lie between `low` and `high`, and in the frame. */
function span(low: number, high: number, size: number): [number, number] {
  return [Math.max(0, Math.ceil(low - 0.5)), Math.min(size - 1, Math.floor(high - 0.5))];
}
