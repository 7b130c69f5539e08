import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OnboardPart } from '../core/onboard.js';
import type { Bearing } from '../map/camera-model.js';
import type { ViewGain } from '../map/gain-estimator.js';
import type { WorldModel } from '../team/world-model.js';

/** One image that the camera could take next. */
export interface Shot extends Bearing {
  /** The distance of what it is to keep sharp. */
  readonly depthM: number;
  readonly gain: number;
  /** The slew and the image. */
  readonly durationS: number;
  /** The gain per second, by which shots are ranked. */
  readonly rate: number;
}

type View = [...camera: Vec3, azimuthRad: number, pitchRad: number];

interface Calls {
  newShotSearch(world: Address): Address;
  resizeShotItems(search: Address, count: number): Address;
  slewS(search: Address, turnRad: number, tiltRad: number): number;
  rateShot(search: Address, ...view: View): void;
  bestShot(search: Address, ...view: View): Address;
}

/** For each target of a view, the kernel takes its id, its weight, its gain and its planned gain. */
const ITEM = 4;
const GAIN = 2;

/** Finds the image that adds most for each second of slewing: see `kernel/shot-search.ts`. */
export class ShotSearch extends OnboardPart<Calls> {
  constructor(world: WorldModel) {
    super(world.onboard, (calls) => calls.newShotSearch(world.address));
  }

  slewS(from: Bearing, azimuthRad: number, pitchRad: number): number {
    return this.calls.slewS(this.address, azimuthRad - from.azimuthRad, pitchRad - from.pitchRad);
  }

  /** What one image would gain on each target of a view. */
  gainsOf(viewGain: ViewGain, camera: Vec3, { azimuthRad, pitchRad }: Bearing): number[] {
    const first = this.load(viewGain);
    this.calls.rateShot(this.address, ...camera, azimuthRad, pitchRad);
    const { f64 } = this.arena;
    return viewGain.ids.map((_, i) => f64[first + ITEM * i + GAIN]);
  }

  /** The best shot, if any gains. `planned` is, for each target of the view, the gain already expected of other images. */
  best(viewGain: ViewGain, camera: Vec3, from: Bearing, planned?: readonly number[]): Shot | null {
    this.load(viewGain, planned);
    const shot = this.calls.bestShot(this.address, ...camera, from.azimuthRad, from.pitchRad);
    const [azimuthRad, pitchRad, depthM] = this.arena.point(shot);
    const [gain, durationS, rate] = this.arena.point(shot + 24);
    return gain > 0 ? { azimuthRad, pitchRad, depthM, gain, durationS, rate } : null;
  }

  /** Returns where the items begin, in 64-bit words. */
  private load({ ids, weights, gains }: ViewGain, planned?: readonly number[]): number {
    const first = this.calls.resizeShotItems(this.address, ids.length) >> 3;
    const { f64 } = this.arena;
    for (let i = 0, at = first; i < ids.length; i++, at += ITEM) {
      f64[at] = ids[i];
      f64[at + 1] = weights[i];
      f64[at + GAIN] = gains[i];
      f64[at + 3] = planned ? planned[i] : 0;
    }
    return first;
  }
}
