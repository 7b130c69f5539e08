// What the files one folder up call. A vector comes as three numbers.
import { result } from '../../../src/core/kernel/host';
import { vec } from '../../../src/core/kernel/vector';
import { Briefing } from '../../core/kernel/briefing';
import { NavigationGrid } from '../../map/kernel/navigation-grid';
import { ClearanceChecker } from './clearance';
import { CollisionAvoidance, hasTakenOff } from './collision-avoidance';
import { Aim, GimbalServo } from './gimbal-servo';
import { OuterLoop } from './outer-loop';
import { ENCLOSED } from './passage-search';
import { Path, PathPlanner } from './path-planner';

export function newClearanceChecker(airspace: NavigationGrid, briefing: Briefing): ClearanceChecker {
  return new ClearanceChecker(airspace, briefing);
}

export function isClear(checker: ClearanceChecker, x: f64, y: f64, z: f64): bool {
  return checker.isClear(vec(x, y, z));
}

export function meansClear(checker: ClearanceChecker, flags: i32): bool {
  return checker.meansClear(flags);
}

export function meansTight(checker: ClearanceChecker, flags: i32): bool {
  return checker.meansTight(flags);
}

export function isClearSegment(checker: ClearanceChecker, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64): bool {
  return checker.isClearSegment(vec(x, y, z), vec(toX, toY, toZ));
}

export function isTightSegment(checker: ClearanceChecker, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64): bool {
  return checker.isTightSegment(vec(x, y, z), vec(toX, toY, toZ));
}

export function newCollisionAvoidance(briefing: Briefing): CollisionAvoidance {
  return new CollisionAvoidance(briefing);
}

export function trackNeighbors(avoidance: CollisionAvoidance): void {
  avoidance.update();
}

export function neighborGapM(avoidance: CollisionAvoidance, x: f64, y: f64, z: f64): f64 {
  return avoidance.gapM(vec(x, y, z));
}

export function neighborsAllow(avoidance: CollisionAvoidance, x: f64, y: f64, z: f64, vx: f64, vy: f64, vz: f64): bool {
  return avoidance.allows(vec(x, y, z), vec(vx, vy, vz));
}

export function avoidNeighbors(
  avoidance: CollisionAvoidance,
  x: f64,
  y: f64,
  z: f64,
  vx: f64,
  vy: f64,
  vz: f64,
): usize {
  return result(avoidance.avoid(vec(x, y, z), vec(vx, vy, vz)));
}

export function takeOffVelocity(avoidance: CollisionAvoidance, x: f64, y: f64, z: f64): usize {
  return result(avoidance.takeOffVelocity(vec(x, y, z)));
}

export function isAloft(briefing: Briefing, z: f64): bool {
  return hasTakenOff(briefing, vec(0, 0, z));
}

export function newOuterLoop(briefing: Briefing): OuterLoop {
  return new OuterLoop(briefing);
}

export function predictMotion(loop: OuterLoop): void {
  loop.predict();
}

export function commandVelocity(loop: OuterLoop, vx: f64, vy: f64, vz: f64): void {
  loop.command(vec(vx, vy, vz));
}

export function newGimbalServo(briefing: Briefing): GimbalServo {
  return new GimbalServo(briefing);
}

export function predictAim(servo: GimbalServo): void {
  servo.predict();
}

export function recordYaw(servo: GimbalServo, yawRad: f64): void {
  servo.record(yawRad, NaN, NaN);
}

export function aimAt(servo: GimbalServo, briefing: Briefing, x: f64, y: f64, z: f64): Aim {
  return servo.aimAt(vec(x, y, z), briefing.percept.odometry, briefing.percept.gimbal);
}

export function trackPoint(servo: GimbalServo, x: f64, y: f64, z: f64): Aim {
  return servo.track(vec(x, y, z));
}

export function newPathPlanner(checker: ClearanceChecker): PathPlanner {
  return new PathPlanner(checker);
}

export function extendTrail(planner: PathPlanner, x: f64, y: f64, z: f64): void {
  planner.extendTrail(vec(x, y, z));
}

// prettier-ignore
export function planPath(
  planner: PathPlanner, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, maxNodes: i32, optimistic: bool, skirtsUnseen: bool,
): Path | null {
  return planner.plan(vec(x, y, z), vec(toX, toY, toZ), maxNodes, optimistic, skirtsUnseen);
}

export function openLengthM(
  planner: PathPlanner,
  x: f64,
  y: f64,
  z: f64,
  toX: f64,
  toY: f64,
  toZ: f64,
  tightFactor: f64,
): f64 {
  return planner.openLengthM(vec(x, y, z), vec(toX, toY, toZ), tightFactor);
}

/** 0 if there is none. */
export function cornerNear(planner: PathPlanner, x: f64, y: f64, z: f64): usize {
  const corner = planner.passages.cornerNear(vec(x, y, z));
  return corner < 0 ? 0 : result(planner.passages.positionOf(corner));
}

/** The node of each corner in the pocket of known space around a place. Null if it holds more than `maxCorners`. */
export function pocketAround(planner: PathPlanner, x: f64, y: f64, z: f64, maxCorners: i32): i32[] | null {
  const passages = planner.passages;
  const start = passages.cornerNear(vec(x, y, z));
  if (start < 0 || passages.search(start, vec(x, y, z), -1, null, maxCorners, false) != ENCLOSED) return null;
  const list = passages.expanded;
  for (let i = 0; i < list.length; i++) list[i] = passages.nodeOf(list[i]);
  return list;
}
