import { clamp, turnOf } from '../../../src/core/kernel/scalar';
import { addScaled, length, rotateAboutZ, vec, Vec } from '../../../src/core/kernel/vector';
import { Message } from '../../../src/protocol/kernel/message';
import { GuidedPilot } from '../../../onboard/guided/kernel/pilot';
import { Briefing } from '../../../onboard/core/kernel/briefing';
import { Mapper } from '../../../onboard/map/kernel/mapper';
import { WorldModel } from '../../../onboard/team/kernel/world-model';
import { GOAL_M, SPOT_M } from '../units';
import { Computer } from './computer';
import { FrontierObserver } from './frontiers';
import { MessageObserver, NeighborObserver } from './neighbors';
import { Observer } from './observer';
import { GimbalObserver, MissionObserver, OdometryObserver } from './own-state';
import { SurfaceObserver } from './surfaces';
import { VoxelObserver } from './voxels';
import { ClearanceObserver, HomeObserver, TeammateObserver } from './ways';

/** A nearer spot would pass too fast for the gimbal. */
const NEAREST_SPOT_M: f64 = 2;
/** A goal at least this long asks for the top speed. */
const FULL_STICK = 0.99;

/** The part of one drone's side of the environment that runs in the kernel. The functions below are its exports. */
class Agent {
  readonly observers: Observer[] = [];

  constructor(readonly computer: Computer) {}

  add<Kind>(): Kind {
    const observer = instantiate<Kind>(this.computer);
    this.observers.push(changetype<Observer>(observer));
    changetype<Observer>(observer).update();
    return observer;
  }
}

export function newAgent(briefing: Briefing, world: WorldModel | null, mapper: Mapper | null): Agent {
  return new Agent(new Computer(briefing, world, mapper));
}

export function senseAgent(agent: Agent, startsStep: bool): void {
  agent.computer.sense(startsStep);
  for (let i = 0; i < agent.observers.length; i++) agent.observers[i].update();
}

export function observeAgent(agent: Agent): void {
  const heading = turnOf(agent.computer.percept.odometry.yawRad);
  for (let i = 0; i < agent.observers.length; i++) agent.observers[i].observe(heading);
}

/** `kind` is a place in `OBSERVERS` of `../kernel-agent.ts`. */
export function addObserver(agent: Agent, kind: i32): Observer {
  if (kind == 0) return agent.add<OdometryObserver>();
  if (kind == 1) return agent.add<GimbalObserver>();
  if (kind == 2) return agent.add<MissionObserver>();
  if (kind == 3) return agent.add<NeighborObserver>();
  if (kind == 4) return agent.add<MessageObserver>();
  if (kind == 5) return agent.add<VoxelObserver>();
  if (kind == 6) return agent.add<SurfaceObserver>();
  if (kind == 7) return agent.add<FrontierObserver>();
  if (kind == 8) return agent.add<ClearanceObserver>();
  if (kind == 9) return agent.add<HomeObserver>();
  return agent.add<TeammateObserver>();
}

export function shownMessages(observer: MessageObserver): (Message | null)[] {
  return observer.shown;
}

export function newGuidedPilot(agent: Agent): GuidedPilot {
  return new GuidedPilot(agent.computer.world, agent.computer.freeSpace);
}

function stickOf(forward: f64, left: f64, up: f64): Vec {
  return vec(clamp(forward, -1, 1), clamp(left, -1, 1), clamp(up, -1, 1));
}

/** Takes a `guided` action: the way to the goal and to the spot, as forward, left and up from the drone. */
export function steerGuided(agent: Agent, pilot: GuidedPilot, a: f64, b: f64, c: f64, d: f64, e: f64, f: f64): void {
  const position = agent.computer.position;
  const heading = turnOf(agent.computer.percept.odometry.yawRad);
  const move = stickOf(a, b, c);
  const look = length(stickOf(d, e, f)) > 0 ? stickOf(d, e, f) : vec(1, 0, 0);
  pilot.steer(
    addScaled(position, rotateAboutZ(move, heading), GOAL_M),
    addScaled(position, rotateAboutZ(look, heading), max(f64(SPOT_M), NEAREST_SPOT_M / length(look))),
    length(move) > FULL_STICK,
  );
}

export function commandGuided(pilot: GuidedPilot): void {
  pilot.command();
}
