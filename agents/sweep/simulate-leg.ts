import { distance, lerp, type Vec3 } from '../../src/core/vector.js';
import type { Autopilot } from '../../onboard/autopilot.js';
import type { PlannedCoverage } from '../../onboard/inspection/coverage.js';
import type { Bearing } from '../../onboard/inspection/bearing.js';
import type { ViewGain } from '../../onboard/inspection/gain-estimator.js';
import { pathLengthM } from '../../onboard/navigation/path-search.js';
import { DONE_SHARE, MAX_DWELL_S } from '../../onboard/planning/candidate.js';

/** A flight to a viewpoint. */
export interface LegToSimulate {
  readonly start: Vec3;
  readonly waypoints: readonly Vec3[];
  readonly travelS: number;
  /** From its end. */
  readonly viewGain: ViewGain;
}

export interface LegEstimate {
  readonly gain: number;
  readonly durationS: number;
  /** Where the camera is left. */
  readonly bearing: Bearing;
}

/** A long leg is rehearsed in about this many images, and the rest are taken to be like them. */
const MAX_IMAGES_ON_THE_WAY = 6;
/** The real camera takes a second image to settle, and is sometimes blurred. */
const IMAGE_OVERHEAD_S = 0.1;

/** The place a given length along a path. */
function along(start: Vec3, waypoints: readonly Vec3[], lengthM: number): Vec3 {
  let from = start;
  let restM = lengthM;
  for (const to of waypoints) {
    if (restM < distance(from, to)) return lerp(from, to, restM / distance(from, to));
    restM -= distance(from, to);
    from = to;
  }
  return from;
}

/**
 * Plays a leg through with the drone's own camera controller, image by image, and adds the images to `coverage`.
 * The camera's slews take more of a mission than its flights do, and only this shows what a leg will cost in them.
 */
export function simulateLeg(
  pilot: Autopilot,
  leg: LegToSimulate,
  from: Bearing,
  coverage: PlannedCoverage,
  passingShare: number,
): LegEstimate {
  const { search } = pilot.cameraPlanner;
  const lengthM = pathLengthM(leg.start, leg.waypoints);
  const mountM = pilot.world.spec.camera.mountM[2];
  const expectedGain = coverage.marginal(leg.viewGain);
  let bearing = from;
  let gain = 0;
  let timeS = 0;
  while (
    timeS < leg.travelS + MAX_DWELL_S &&
    (timeS === 0 ||
      coverage.marginal(leg.viewGain) > DONE_SHARE * expectedGain ||
      (expectedGain === 0 && timeS < leg.travelS))
  ) {
    const progress = Math.min(1, (timeS + 0.3) / leg.travelS);
    const place = along(leg.start, leg.waypoints, progress * lengthM);
    const near = (1 - progress) * lengthM < 0.3 * search.view.sharpDepthM;
    const viewGain = near ? leg.viewGain : pilot.goals.viewGainAt(place);
    const camera: Vec3 = [place[0], place[1], place[2] + mountM];
    const image = search.best(viewGain, camera, bearing, coverage.plannedOf(viewGain));
    if (!image && progress === 1) break;
    const stepS = (image?.durationS ?? 0.2) + IMAGE_OVERHEAD_S;
    const strideS = near ? stepS : Math.max(stepS, leg.travelS / MAX_IMAGES_ON_THE_WAY);
    timeS += strideS;
    if (!image) continue;
    search.view.aim(image.azimuthRad, image.pitchRad);
    const gains = viewGain.ids.map((_, i) => search.gainOn(viewGain, i, ...camera));
    gain += coverage.add({ ...viewGain, gains }) * (near ? 1 : passingShare * Math.sqrt(strideS / stepS));
    bearing = image;
  }
  return { gain, durationS: timeS, bearing };
}
