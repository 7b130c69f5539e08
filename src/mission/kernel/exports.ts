// What `../simulation.ts` and `../../flight/drone.ts` call.
import { AttitudeTarget } from '../../flight/kernel/gazebo/hexarotor';
import { GazeboFlight } from '../../flight/kernel/gazebo/flight';
import { Controls } from '../../protocol/kernel/command';
import { Message } from '../../protocol/kernel/message';
import { Odometry, Scan } from '../../protocol/kernel/percept';
import { Port } from '../../protocol/kernel/port';
import { RadioUse } from '../../radio/kernel/network';
import { Member } from './member';
import { Mission } from './mission';
import { TrajectoryHash } from './trajectory-hash';

export { heapEnd, heapStart, setHeapEnd } from '../../core/kernel/heap';
export { useScene } from '../../geometry/kernel/client/scene';
export { newPort, nextDetection, nextMessage, resizeRays } from '../../protocol/kernel/port';
export { hasLink } from '../../radio/kernel/links';
export { newInterestPoints, newOdometry, shoot } from '../../scoring/kernel/camera';
export { isInShadow, newLidarShadow } from '../../sensors/kernel/lidar-shadow';

export function newMission(): Mission {
  return new Mission();
}

export function portOf(mission: Mission, node: i32): Port {
  return mission.ports[node];
}

export function memberOf(mission: Mission, drone: i32): Member {
  return mission.members[drone];
}

/** Sends the last message of a node's outbox at once, and returns its ticket. */
export function sendLast(mission: Mission, node: i32): i32 {
  const outbox = mission.ports[node].outbox;
  return mission.network.send(mission.ticks, node, outbox[--outbox.length]);
}

export function acceptCommands(mission: Mission): void {
  mission.accept();
}

export function commandedTo(mission: Mission, node: i32): Controls {
  return mission.commanded[node];
}

/** Returns the list of crashes, if there were any. */
export function fly(mission: Mission): i32[] | null {
  mission.fly();
  return mission.crashes.length > 0 ? mission.crashes : null;
}

export function sense(mission: Mission, timeLeftS: f64, clockRuns: bool): u32 {
  return mission.sense(timeLeftS, clockRuns);
}

export function extendHash(mission: Mission, q: f64): TrajectoryHash {
  mission.extendHash(q);
  return mission.hash;
}

export function areLinked(mission: Mission, a: i32, b: i32): bool {
  return mission.links.has(a, b);
}

export function radioUseOf(mission: Mission, node: i32): RadioUse {
  return mission.network.use[node];
}

export function isOnAir(mission: Mission, ticket: i32): bool {
  return mission.network.carries(ticket);
}

/** It is brought up to date, since a sensor reads it only at the end of a tick. */
export function truthOf(member: Member): Odometry {
  member.drone.flight.describe(member.sensors.truth);
  return member.sensors.truth;
}

/** Reads a drone's sensors as in a tick, at whatever pose has been written to its `truthOf`. */
export function measure(member: Member, tick: i32): void {
  member.sensors.measure(tick);
}

export function trueScanOf(member: Member): Scan {
  return member.sensors.trueScan;
}

/** The keyframe that was made in this tick, if any. */
export function keyframeOf(member: Member): Message | null {
  const keyframes = member.sensors.keyframes;
  return keyframes && keyframes.made ? keyframes.thin() : null;
}

export function attitudeTargetOf(member: Member): AttitudeTarget | null {
  const flight = member.drone.flight;
  return flight instanceof GazeboFlight ? (<GazeboFlight>flight).attitudeTarget : null;
}

export function disarm(member: Member): void {
  const flight = member.drone.flight;
  if (flight instanceof GazeboFlight) (<GazeboFlight>flight).controller.armed = false;
}
