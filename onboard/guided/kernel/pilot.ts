import { cosOf, radians, sinOf, Turn, turnOf } from '../../../src/core/kernel/scalar';
import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  isSome,
  length,
  limit,
  none,
  normalize,
  scale,
  subtract,
  vec,
  Vec,
  withZ,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { HAS_GIMBAL_RATES, HAS_TRIGGER, HAS_YAW } from '../../../src/protocol/command-parts';
import { TICK_S } from '../../../src/protocol/constants';
import { CollisionAvoidance, hasTakenOff } from '../../control/kernel/collision-avoidance';
import { GimbalServo } from '../../control/kernel/gimbal-servo';
import { OuterLoop } from '../../control/kernel/outer-loop';
import { MIN_HEIGHT_M } from '../../core/limits';
import { Briefing } from '../../core/kernel/briefing';
import { WorldModel } from '../../team/kernel/world-model';
import { FreeSpace } from './free-space';
import { Trail } from './trail';

/** The speed for each metre to the goal. */
const APPROACH_PER_S = 1.6;
/** A drone that is told to hurry flies at its top speed for this many ticks, and then slows down for the goal. */
const HURRY_TICKS = 5;
const HURRY_PER_S = 3 * APPROACH_PER_S;
const TIGHT_SPEED_MPS = 2.8;
const TRAIL_SPEED_MPS: f64 = 1;
/** A velocity is chosen for this share of the acceleration, so that the test of it, at the full one, mostly passes. */
const BRAKING_SHARE = 0.8;
/** A drone slides only if that gains this share more than going straight. */
const SLIDE_GAIN = 1.15;
/** The angles by which a drone turns aside to slide, and the sides that it can turn to. */
const SLIDES_DEG: StaticArray<f64> = [25, 50, 72];
const SIDES_DEG: StaticArray<f64> = [0, 180, 45, 135, 90, 225, 315, 270];
const TELL_PERIOD_S = 0.99;
/** A photographer counts as stranded until it has been this far from its start. */
const START_M: f64 = 8;

function turnsOf(degrees: StaticArray<f64>): Turn[] {
  const turns = new Array<Turn>(degrees.length);
  for (let i = 0; i < degrees.length; i++) turns[i] = turnOf(radians(degrees[i]));
  return turns;
}

/**
 * What a commercial drone does for its pilot. It takes off, flies straight towards a goal, slides along what is in the
 * way, and holds the camera on a spot. It only ever takes a velocity from which it can stop in space that its map shows
 * to be safe, or else goes back along its own trail. It searches no path. `../pilot.ts` reads the first six fields.
 */
export class GuidedPilot {
  private goal: Vec = zero();
  /** Where it planned from in the last tick. */
  private position: Vec = zero();
  /** That tick's velocity: as wanted, after avoiding teammates, and after keeping to safe space too. */
  private wanted: Vec = zero();
  private avoiding: Vec = zero();
  private taken: Vec = zero();
  private takingOff: i32 = 1;
  private spot: Vec = zero();
  private reference: Vec = zero();
  private readonly briefing: Briefing;
  private readonly outerLoop: OuterLoop;
  private readonly servo: GimbalServo;
  private readonly neighbors: CollisionAvoidance;
  private readonly trail: Trail = new Trail();
  private readonly slides: Turn[] = turnsOf(SLIDES_DEG);
  private readonly sides: Turn[] = turnsOf(SIDES_DEG);
  private onTrail: bool = false;
  private hurryTicks: i32 = 0;
  /** The goal that teammates were last told of, when, and whether the drone was then stranded. */
  private told: Vec = zero();
  private toldAtS: f64 = -Infinity;
  private stranded: bool = false;
  private hasLeftStart: bool = false;

  constructor(
    private readonly world: WorldModel,
    private readonly freeSpace: FreeSpace,
  ) {
    const briefing = world.briefing;
    this.briefing = briefing;
    this.outerLoop = new OuterLoop(briefing);
    this.servo = new GimbalServo(briefing);
    this.neighbors = new CollisionAvoidance(briefing);
    const heading = turnOf(briefing.spec.startYawRad);
    this.goal = this.position = briefing.spec.start.rounded;
    this.spot = addScaled(this.goal, vec(cosOf(heading), sinOf(heading), 0), 10);
  }

  /** Where to fly to, and where to look, in the world frame. `hurry` lets it reach its top speed, which a near goal would not. */
  steer(goal: Vec, spot: Vec, hurry: bool): void {
    this.goal = goal;
    this.spot = spot;
    this.hurryTicks = hurry ? HURRY_TICKS : 0;
  }

  /** Writes this tick's command. */
  command(): void {
    const outerLoop = this.outerLoop;
    outerLoop.predict();
    this.position = outerLoop.position;
    this.neighbors.update();
    if (this.takingOff && hasTakenOff(this.briefing, this.position)) this.takingOff = 0;
    const wanted = this.takingOff ? this.neighbors.takeOffVelocity(this.position) : this.safeVelocity();
    this.reference = limit(this.slew(wanted), this.briefing.envelope.topSpeedMps);
    outerLoop.command(this.reference);

    const aim = this.servo.track(this.spot);
    const controls = this.briefing.port.controls;
    controls.steer(outerLoop.wantedVelocity, outerLoop.wantedAcceleration);
    controls.yawRad = aim.yawRad;
    controls.gimbalPitch = aim.pitchRateRadPerS;
    controls.gimbalYaw = aim.yawRateRadPerS;
    controls.parts |= HAS_YAW | HAS_GIMBAL_RATES | HAS_TRIGGER;
    this.tellTeam();
  }

  private tellTeam(): void {
    const percept = this.briefing.percept;
    if (percept.timeS - this.toldAtS > TELL_PERIOD_S) {
      const position = percept.odometry.position;
      if (distance(position, this.briefing.spec.start.rounded) > START_M) this.hasLeftStart = true;
      this.stranded = !this.briefing.spec.hasLidar && (!this.hasLeftStart || this.freeSpace.isShutIn(position));
      this.told = this.goal;
      this.toldAtS = percept.timeS;
    }
    this.world.tell(this.told, this.stranded);
  }

  private safeVelocity(): Vec {
    const position = this.position;
    const topSpeedMps = this.briefing.envelope.topSpeedMps;
    const offset = subtract(withZ(this.goal, max(zOf(this.goal), MIN_HEIGHT_M)), position);
    this.wanted = limit(scale(offset, this.hurryTicks-- > 0 ? HURRY_PER_S : APPROACH_PER_S), topSpeedMps);
    this.avoiding = limit(this.neighbors.avoid(position, this.wanted), topSpeedMps);
    const free = this.slide(this.avoiding);
    const back = this.alongTrail(this.avoiding, free);
    if (this.onTrail && !isSome(back)) this.trail.resume(position);
    this.onTrail = isSome(back);
    // Going back along the trail is slow for want of another way, but it is progress.
    if (this.onTrail) return (this.wanted = this.avoiding = this.taken = back);
    this.trail.extend(position);
    this.taken = this.canStopFrom(free) ? free : this.canStopFrom(scale(free, 0.5)) ? scale(free, 0.5) : zero();
    return withZ(this.taken, max(zOf(this.taken), 2 * (MIN_HEIGHT_M - zOf(position))));
  }

  /** Of the velocities that the free space allows, straight or turned aside, the one that gains most along `wanted`. */
  private slide(wanted: Vec): Vec {
    const wantedMps = length(wanted);
    if (wantedMps < 0.01) return zero();
    const ahead = scale(wanted, 1 / wantedMps);
    let gainMps = this.allowedMps(ahead, wantedMps, BRAKING_SHARE);
    let best = scale(ahead, gainMps);
    gainMps *= SLIDE_GAIN;
    if (gainMps >= wantedMps) return best;
    const right = abs(zOf(ahead)) > 0.99 ? vec(1, 0, 0) : normalize(cross(ahead, vec(0, 0, 1)));
    const up = cross(right, ahead);
    for (let slide = 0; slide < this.slides.length; slide++) {
      const sin = sinOf(this.slides[slide]);
      const cos = cosOf(this.slides[slide]);
      for (let side = 0; side < this.sides.length; side++) {
        if (wantedMps * cos * cos <= gainMps) return best;
        const direction = addScaled(
          addScaled(scale(ahead, cos), right, sin * cosOf(this.sides[side])),
          up,
          sin * sinOf(this.sides[side]),
        );
        const speedMps = this.allowedMps(direction, wantedMps * cos, BRAKING_SHARE);
        if (speedMps * cos <= gainMps || !this.neighbors.allows(this.position, scale(direction, speedMps))) continue;
        gainMps = speedMps * cos;
        best = scale(direction, speedMps);
      }
    }
    return best;
  }

  /** A velocity along the trail, where that gains more along `wanted` than `free` does. Else none. */
  private alongTrail(wanted: Vec, free: Vec): Vec {
    const ahead = normalize(wanted);
    const speedMps = min(TRAIL_SPEED_MPS, length(wanted));
    if (dot(free, ahead) >= speedMps / 2 || length(this.reference) > 1.5 * TRAIL_SPEED_MPS) return none();
    const velocity = limit(scale(this.trail.hop(this.position, ahead), APPROACH_PER_S), speedMps);
    return dot(velocity, ahead) > dot(free, ahead) && this.neighbors.allows(this.position, velocity)
      ? velocity
      : none();
  }

  /** The greatest speed along a unit direction, up to `mostMps`, from which the drone can stop in time. */
  private allowedMps(direction: Vec, mostMps: f64, brakingShare: f64): f64 {
    const brakingMps2 = brakingShare * this.briefing.envelope.accelerationMps2;
    const lagMps = brakingMps2 * this.briefing.envelope.reactionS;
    const stopM = (mostMps * (lagMps + mostMps / 2)) / brakingMps2;
    const passableM = this.freeSpace.reach(this.position, direction, stopM);
    if (this.freeSpace.clearM == stopM) return mostMps;
    const tightMps = min(TIGHT_SPEED_MPS * brakingShare, stoppableMps(passableM, lagMps, brakingMps2));
    return max(stoppableMps(this.freeSpace.clearM, lagMps, brakingMps2), tightMps);
  }

  private canStopFrom(wanted: Vec): bool {
    // The drone lags its reference, so it is the real velocity that changes by this tick's step.
    const velocity = addScaled(this.slew(wanted), subtract(this.outerLoop.velocity, this.reference), 0.5);
    const speedMps = length(velocity);
    return speedMps < 0.05 || this.allowedMps(scale(velocity, 1 / speedMps), speedMps, 1) > speedMps - 0.01;
  }

  private slew(wanted: Vec): Vec {
    return add(
      this.reference,
      limit(subtract(wanted, this.reference), this.briefing.envelope.accelerationMps2 * TICK_S),
    );
  }
}

function stoppableMps(gapM: f64, lagMps: f64, brakingMps2: f64): f64 {
  return sqrt(lagMps * lagMps + 2 * brakingMps2 * gapM) - lagMps;
}
