import type { Address, Arena } from '../../src/core/arena.js';
import { addScaled, normalize, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import { sharpDepthM } from '../../src/protocol/optics.js';
import { OnboardPart } from '../core/onboard.js';
import type { TargetTable } from './targets.js';

/** The targets on which an image from one place could improve, with the camera turned as suits each. */
export interface ViewGain {
  readonly ids: number[];
  /** The expected gain of each. */
  readonly gains: number[];
  /** The gain per unit of `utility`: the success probability × the chance of a clear view × the number of points. */
  readonly weights: number[];
  total: number;
}

interface Calls {
  newProspects(): Address;
  viewFrom(estimator: Address, prospects: Address, ...view: [...camera: Vec3, rangeM: number]): void;
  gainOnTarget(estimator: Address, prospects: Address, id: number, ...camera: Vec3): number;
}

/** From a pool of the kernel's `Prospect`s. */
export function readViewGain(arena: Arena, prospects: Address): ViewGain {
  const { f64, i32 } = arena;
  const view: ViewGain = { ids: [], gains: [], weights: [], total: 0 };
  for (const prospect of arena.pooled(prospects)) {
    view.gains.push(f64[prospect >> 3]);
    view.weights.push(f64[(prospect >> 3) + 1]);
    view.ids.push(i32[(prospect >> 2) + 4]);
    view.total += f64[prospect >> 3];
  }
  return view;
}

/** Estimates the score that images from a place would add: see `kernel/gain-estimator.ts`. */
export class GainEstimator extends OnboardPart<Calls> {
  readonly sharpDepthM: number;
  private readonly prospects: Address;

  constructor(
    private readonly targets: TargetTable,
    address: Address,
  ) {
    super(targets.onboard, () => address);
    this.sharpDepthM = sharpDepthM(targets.onboard.spec.camera);
    this.prospects = this.calls.newProspects();
  }

  /** The gain on all open targets within `rangeM` of a camera position. */
  viewGainFrom(camera: Vec3, rangeM: number): ViewGain {
    this.calls.viewFrom(this.address, this.prospects, ...camera, rangeM);
    return readViewGain(this.arena, this.prospects);
  }

  /** The gain on a few chosen targets alone. */
  gainOn(ids: readonly number[], [x, y, z]: Vec3): number {
    return ids.reduce((total, id) => total + this.calls.gainOnTarget(this.address, this.prospects, id, x, y, z), 0);
  }

  /** The unit direction in which most of a view's gain lies. */
  mainDirection({ ids, gains }: ViewGain, camera: Vec3): Vec3 {
    return normalize(
      ids.reduce((sum, id, i) => addScaled(sum, subtract(this.targets.positionOf(id), camera), gains[i]), ZERO),
    );
  }
}
