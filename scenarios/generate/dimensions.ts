import type { Random } from '../../src/core/random.js';
import type { MeshBuilder } from './mesh-builder.js';

export interface Structure {
  /** What carries interest points. Each gets a box of its own when boxes are tight. */
  readonly targets: readonly MeshBuilder[];
  /** Obstacles, which carry no interest points. */
  readonly obstacles: readonly MeshBuilder[];
}

/**
 * Draws the dimensions of one structure (domain randomisation). With no random stream each is nominal, which gives the
 * fixed scene.
 */
export class DimensionSampler {
  constructor(
    /** A factor on lengths, where 1 is full scale. */
    readonly scale: number,
    private readonly random?: Random,
  ) {}

  between(low: number, nominal: number, high: number): number {
    return this.random?.uniform(low, high) ?? nominal;
  }

  /** A length given at full scale, varied by up to the share `spread`. */
  meters(nominalM: number, spread = 0.2): number {
    return nominalM * this.scale * this.between(1 - spread, 1, 1 + spread);
  }

  oneOf<T>(nominal: T, ...others: T[]): T {
    return this.random ? this.random.pick([nominal, ...others]) : nominal;
  }

  heading(nominalRad: number): number {
    return this.between(-Math.PI, nominalRad, Math.PI);
  }
}
