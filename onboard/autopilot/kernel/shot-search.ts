import { Pool } from '../../../src/core/kernel/lists';
import { atan2, clamp, wrapAngle } from '../../../src/core/kernel/scalar';
import { addScaled, length, subtract, Vec, xOf, yOf, zero, zOf } from '../../../src/core/kernel/vector';
import { TICK_S } from '../../../src/protocol/constants';
import { AIM_TOLERANCE_RAD } from '../../core/limits';
import { Briefing } from '../../core/kernel/briefing';
import { CameraModel, FRAME_SHARE } from '../../map/kernel/camera-model';
import { USEFUL_SCORE } from '../../map/kernel/gain-estimator';
import { TargetTable, utility } from '../../map/kernel/targets';

/** How many targets, each in another part of the view, are used as starting directions. */
const SEED_TARGETS = 4;
/** Added to each shot's time in the ranking, so that quick shots of tiny gain do not beat a slew to a large one. */
const SHOT_OVERHEAD_S = 0.3;
/** How far the camera turns from a target towards its normal, which improves the resolution. */
const SQUARING = 0.6;
/** The camera is also tried this far short of a target, which is then near the edge of the frame. */
const SHORTFALL_RAD = 0.25;
/** Over a typical slew, a body that gathers speed slowly averages the rate that it has after this many ticks. */
const SLEW_TICKS: f64 = 2;

/** One image that the camera could take next. `../shot-search.ts` says what each field means, and reads them in this order. */
export class Shot {
  azimuthRad: f64 = 0;
  pitchRad: f64 = 0;
  depthM: f64 = 0;
  gain: f64 = 0;
  durationS: f64 = 0;
  rate: f64 = 0;
}

/** A target of the view in hand. */
class Subject {
  /** From the camera. */
  offset: Vec = zero();
  normal: Vec = zero();
  weight: f64 = 0;
  utility: f64 = 0;
  /** The gain that is already expected of other images. */
  planned: f64 = 0;
  /** What no shot that has been tried covers. */
  uncovered: f64 = 0;
}

/** `../shot-search.ts` writes these for each target of a view: its id, weight, gain and planned gain. */
export const ITEM = 4;

/** Finds the image that adds most for each second of slewing. */
export class ShotSearch {
  readonly items: f64[] = [];
  private readonly view: CameraModel;
  private readonly subjects: Pool<Subject> = new Pool<Subject>();
  private readonly shot: Shot = new Shot();
  private readonly azimuthRateRadPerS: f64;

  constructor(
    briefing: Briefing,
    private readonly targets: TargetTable,
  ) {
    this.view = new CameraModel(briefing.spec.camera, FRAME_SHARE);
    const bodyRate = min(
      0.8 * briefing.spec.flight.maxYawRateRadPerS,
      SLEW_TICKS * briefing.envelope.yawRateStepRadPerS,
    );
    this.azimuthRateRadPerS = briefing.spec.camera.maxRateRadPerS + bodyRate;
  }

  slewS(turnRad: f64, tiltRad: f64): f64 {
    const turnS = (abs(wrapAngle(turnRad)) - AIM_TOLERANCE_RAD) / this.azimuthRateRadPerS;
    const slewS = max(turnS, (abs(tiltRad) - AIM_TOLERANCE_RAD) / this.view.camera.maxRateRadPerS);
    return slewS > 0 ? slewS + TICK_S / 2 : 0;
  }

  /** Writes what one image would gain on each of `items`, in place of its gain. */
  rate(camera: Vec, azimuthRad: f64, pitchRad: f64): void {
    this.gather(camera);
    this.view.aim(azimuthRad, pitchRad);
    for (let i = 0; i < this.subjects.length; i++) this.items[ITEM * i + 2] = this.gainOn(this.subjects[i]);
  }

  /** The best shot of `items`, from where the camera points now. */
  best(camera: Vec, azimuthRad: f64, pitchRad: f64): Shot {
    this.gather(camera);
    this.shot.rate = -1;
    this.attempt(azimuthRad, pitchRad, 0, 0);
    const maxPitchRad = this.view.camera.maxPitchRad;
    for (let tries = 0; tries < SEED_TARGETS; tries++) {
      const seed = this.leastCovered();
      if (!seed) break;
      seed.uncovered = 0;
      const look = addScaled(seed.offset, seed.normal, -SQUARING * length(seed.offset));
      const turn = wrapAngle(atan2(yOf(look), xOf(look)) - azimuthRad);
      const tilt =
        clamp(atan2(-zOf(look), sqrt(xOf(look) * xOf(look) + yOf(look) * yOf(look))), -maxPitchRad, maxPitchRad) -
        pitchRad;
      this.attempt(azimuthRad, pitchRad, turn, tilt);
      this.attempt(
        azimuthRad,
        pitchRad,
        turn - clamp(turn, -SHORTFALL_RAD, SHORTFALL_RAD),
        tilt - clamp(tilt, -SHORTFALL_RAD, SHORTFALL_RAD),
      );
    }
    return this.shot;
  }

  private gather(camera: Vec): void {
    const items = this.items;
    this.subjects.clear();
    for (let at = 0; at < items.length; at += ITEM) {
      const target = this.targets.all[i32(items[at])];
      const subject = this.subjects.next();
      subject.offset = subtract(target.position, camera);
      subject.normal = target.normal;
      subject.utility = utility(target.best);
      subject.weight = items[at + 1];
      subject.planned = items[at + 3];
      subject.uncovered = items[at + 2] - items[at + 3];
    }
  }

  private gainOn(subject: Subject): f64 {
    const score = this.view.resolution(subject.offset, subject.normal);
    return score < USEFUL_SCORE ? 0 : subject.weight * (utility(score) - subject.utility);
  }

  private leastCovered(): Subject | null {
    let best: Subject | null = null;
    for (let i = 0; i < this.subjects.length; i++)
      if (this.subjects[i].uncovered > (best ? best.uncovered : 0)) best = this.subjects[i];
    return best;
  }

  /** Keeps a shot if it is the best so far. It also lowers `uncovered` for its targets, so that the next seed lies elsewhere. */
  private attempt(azimuthRad: f64, pitchRad: f64, turnRad: f64, tiltRad: f64): void {
    this.view.aim(azimuthRad + turnRad, pitchRad + tiltRad);
    let gain: f64 = 0;
    let nearness: f64 = 0;
    for (let i = 0; i < this.subjects.length; i++) {
      const subject = this.subjects[i];
      const added = this.gainOn(subject) - subject.planned;
      if (added <= 0) continue;
      gain += added;
      nearness += added / length(subject.offset);
      subject.uncovered *= 0.5;
    }
    const shot = this.shot;
    const durationS = TICK_S + this.slewS(turnRad, tiltRad);
    if (gain / (durationS + SHOT_OVERHEAD_S) <= shot.rate) return;
    shot.azimuthRad = azimuthRad + turnRad;
    shot.pitchRad = pitchRad + tiltRad;
    shot.depthM = (0.92 * gain) / nearness;
    shot.gain = gain;
    shot.durationS = durationS;
    shot.rate = gain / (durationS + SHOT_OVERHEAD_S);
  }
}
