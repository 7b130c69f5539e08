// The pose network's candidates for the camera: a lattice of turns from where it points now.
import { GUIDED, type Reading } from '../../../../envs/node/index.js';
import { clamp, radians } from '../../../../src/core/scalar.js';
import { add, dot, length, limit, scale, subtract, type Vec3 } from '../../../../src/core/vector.js';
import { DEFAULT_CAMERA } from '../../../../src/protocol/defaults.js';
import { blurOnsetRadPerS } from '../../../../src/protocol/optics.js';
import { gainOf, scoreFrom, worth, type Work } from '../../../guided/work.js';
import type { Intent } from './intent.js';
import type { CandidateTable } from './table.js';

/** In degrees: to the left, and down. */
const TURNS = [
  ...[-25, 0, 25].flatMap((down) => [-54, -27, 0, 27, 54].map((left) => [left, down])),
  ...[-50, 50].flatMap((down) => [-50, 0, 50].map((left) => [left, down])),
  ...[-140, -85, 85, 140].map((left) => [left, 0]),
  ...[-100, 100].flatMap((left) => [-40, 40].map((down) => [left, down])),
].map((turn) => turn.map(radians));

export const SHOTS = TURNS.length;
/** The first three are the action. */
export const SHOT_FEATURES = 20;

/** The images of a step are taken about this long after its start. Later ones are foreseen this far ahead. */
const LEAD_S = 0.38;
const LATER_S = 1.3;
/** How far a drone gets by then, beyond where it would coast to. */
const LATER_M = 4.5;
/** A turn of more than this, to the side or down, ends too late for an image in its step. */
const QUICK = { leftRad: radians(60), downRad: radians(30) };
const TAN_HALF_WIDTH = Math.tan(radians(DEFAULT_CAMERA.horizontalFovDeg) / 2);
const TAN_HALF_HEIGHT = Math.tan(radians(DEFAULT_CAMERA.verticalFovDeg) / 2);
const MAX_PITCH_RAD = radians(DEFAULT_CAMERA.maxGimbalPitchDeg);
const BLUR_ONSET_RAD_PER_S = blurOnsetRadPerS(DEFAULT_CAMERA);
/** In sharp depths. */
const REACH = 2.4;

/** A surface in reach, as seen from where the image will be taken. */
interface Subject {
  readonly work: Work;
  readonly way: Vec3;
  /** The best gain on it from the later place, and the unit vector to it from there. */
  readonly laterGain: number;
  readonly laterWay: Vec3;
}

/** Scratch space: for each subject in the frame, its index, depth, place in the image, share in it and resolution. */
const framed: number[] = [];

function subjectsOf({ velocity, sharpDepthM }: Reading, work: readonly Work[], from: Vec3, heading: Vec3): Subject[] {
  const coasting = scale(velocity, LATER_S / 3);
  const later = add(coasting, limit(subtract(heading, coasting), LATER_M));
  const subjects: Subject[] = [];
  for (const each of work) {
    const { offset } = each.surface;
    if (length(offset) > REACH * sharpDepthM + length(later)) break;
    const ahead: Vec3 = [offset[0] - later[0], offset[1] - later[1], offset[2] - later[2]];
    const laterGain = gainOf(each, scoreFrom(each.surface, later, sharpDepthM));
    if (laterGain === 0 && scoreFrom(each.surface, from, sharpDepthM) < 0.25) continue;
    const way: Vec3 = [offset[0] - from[0], offset[1] - from[1], offset[2] - from[2]];
    subjects.push({ work: each, way, laterGain, laterWay: scale(ahead, 1 / (length(ahead) || 1)) });
  }
  return subjects;
}

/** Writes a row for each turn of the camera, with what its image would gain now and a little later. */
export function writeShots(now: Reading, work: readonly Work[], intent: Intent, table: CandidateTable): void {
  const { camera, velocity, sharpDepthM } = now;
  const from = add(scale(velocity, LEAD_S), DEFAULT_CAMERA.mountM);
  const subjects = subjectsOf(now, work, from, intent.heading);
  const speedMps = length(velocity);
  const arriving = 1 / (1 + length(intent.place) / 8);
  TURNS.forEach(([left, down], row) => {
    const pitchRad = clamp(camera.pitchRad + down, -MAX_PITCH_RAD, MAX_PITCH_RAD);
    if (Math.abs(pitchRad - camera.pitchRad) < Math.abs(down) / 3) return table.skipTo(row + 1);
    const cosYaw = Math.cos(camera.azimuthRad + left);
    const sinYaw = Math.sin(camera.azimuthRad + left);
    const cosPitch = Math.cos(pitchRad);
    const sinPitch = Math.sin(pitchRad);
    const axis: Vec3 = [cosYaw * cosPitch, sinYaw * cosPitch, -sinPitch];

    let end = 0;
    let still = 0;
    let nearness = 0;
    let laterGain = 0;
    for (let i = 0; i < subjects.length; i++) {
      const { way, laterWay, work: each } = subjects[i];
      const facing = laterWay[0] * axis[0] + laterWay[1] * axis[1] + laterWay[2] * axis[2];
      if (facing > 0.6) laterGain += subjects[i].laterGain * Math.min(1, 4 * (facing - 0.6));
      const ahead = cosYaw * way[0] + sinYaw * way[1];
      const x = cosPitch * ahead - sinPitch * way[2];
      if (x < 0.5) continue;
      const { normal, sizeM } = each.surface;
      const u = (cosYaw * way[1] - sinYaw * way[0]) / x;
      const v = (sinPitch * ahead + cosPitch * way[2]) / x;
      const perWidth = x / (0.8 * sizeM);
      const across = Math.min(1, 0.5 + (TAN_HALF_WIDTH - Math.abs(u)) * perWidth);
      const along = Math.min(1, 0.5 + (TAN_HALF_HEIGHT - Math.abs(v)) * perWidth);
      if (across <= 0 || along <= 0) continue;
      if (way[0] * normal[0] + way[1] * normal[1] + way[2] * normal[2] >= 0) continue;
      const normalAhead = cosYaw * normal[0] + sinYaw * normal[1];
      const square = cosPitch * normalAhead - sinPitch * normal[2];
      const wide = Math.abs(square + (cosYaw * normal[1] - sinYaw * normal[0]) * u);
      const tall = Math.abs(square + (sinPitch * normalAhead + cosPitch * normal[2]) * v);
      const resolution = Math.min(1, (sharpDepthM * Math.min(wide, tall)) / x);
      const share = across * along * each.inSight;
      const gain = share * gainOf(each, resolution);
      if (gain === 0) continue;
      still += gain;
      nearness += gain / x;
      framed[end++] = i;
      framed[end++] = x;
      framed[end++] = u;
      framed[end++] = v;
      framed[end++] = share;
      framed[end++] = resolution;
    }

    // The gimbal tracks the spot, so the image moves by what is nearer or further than that, or off the axis.
    const depthM = still > 0 ? (0.95 * still) / nearness : sharpDepthM;
    const forward = cosYaw * velocity[0] + sinYaw * velocity[1];
    const vx = cosPitch * forward - sinPitch * velocity[2];
    const vy = cosYaw * velocity[1] - sinYaw * velocity[0];
    const vz = sinPitch * forward + cosPitch * velocity[2];
    let hidden = 0;
    let poor = 0;
    let perfect = 0;
    let fleeting = 0;
    for (let at = 0; at < end; at += 6) {
      const subject = subjects[framed[at]];
      const x = framed[at + 1];
      const u = framed[at + 2];
      const v = framed[at + 3];
      const share = framed[at + 4];
      const flowU = (vy - u * vx) / x - (vy * (1 + u * u) + vz * u * v) / depthM;
      const flowV = (vz - v * vx) / x - (vz * (1 + v * v) + vy * u * v) / depthM;
      const score = framed[at + 5] * Math.min(1, BLUR_ONSET_RAD_PER_S / Math.max(Math.abs(flowU), Math.abs(flowV)));
      const gain = gainOf(subject.work, score);
      const found = gain > 0 ? subject.work.hidden * worth(score) : 0;
      hidden += share * found;
      poor += share * (gain - found);
      if (score > 0.85) perfect += share * gain;
      fleeting += share * Math.max(0, gain - subject.laterGain);
    }

    const quick = Math.abs(left) < QUICK.leftRad && Math.abs(down) < QUICK.downRad;
    const ready = dot(axis, intent.look);
    const spot = add(from, scale(axis, depthM));
    const unitM = Math.max(GUIDED.SPOT_M, Math.abs(spot[0]), Math.abs(spot[1]), Math.abs(spot[2]));
    table
      .addVector(scale(spot, 1 / unitM))
      .addAmount(quick ? hidden + poor : 0, 0.1)
      .add(quick ? Math.min(4, (hidden + poor) / 2) : 0)
      .addAmount(hidden)
      .addAmount(poor)
      .addAmount(perfect)
      .addAmount(fleeting)
      .addAmount(still)
      .addAmount(laterGain)
      .add(Math.abs(left))
      .add(Math.abs(pitchRad - camera.pitchRad))
      .add(pitchRad)
      .add(Math.abs(camera.azimuthRad + left))
      .add(vx / 5)
      .add(Math.sqrt(Math.max(0, speedMps * speedMps - vx * vx)) / depthM)
      .add(+quick)
      .add(ready)
      .add(2 * arriving * ready)
      .endRow();
  });
}
