import { GimbalServo } from '../../onboard/control/gimbal-servo.js';
import { bearingOf } from '../../onboard/map/camera-model.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import { Navigator } from '../../onboard/autopilot/navigator.js';
import { clamp, radians } from '../../src/core/scalar.js';
import { add, distance, type Vec3 } from '../../src/core/vector.js';
import type { Command, GimbalCommand } from '../../src/protocol/command.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing, type FlightIntent, type NodePolicy } from '../../src/protocol/policy.js';
import type { DroneSpec, CameraSpec } from '../../src/protocol/specs.js';
import { BaselineMap, type PlannerNotes } from './baseline-map.js';
import { PointToPointPilot } from './point-to-point-pilot.js';

/** Where the body and the camera turn in this tick. */
export interface Pointing {
  readonly yawRad: number;
  readonly gimbal: GimbalCommand;
}

/** What a planner wants in this tick, beyond the path that it has given the navigator. */
export interface Intent {
  readonly speedMps: number;
  readonly pointing?: Pointing;
  readonly messages?: readonly OutgoingMessage[];
}

const OVER_STATION: Vec3 = [0, 0, 3];
const APPROACH_RETRY_S = 5;
/** `approach` does not restart for a goal that has moved by less than this. */
const SAME_PLACE_M = 8;

/** The base of the three competition baselines' drones: take-off, the shared map, and safe flight. */
export abstract class BaselineDrone implements NodePolicy {
  readonly map: VoxelMap;
  protected readonly spec: DroneSpec;
  /** This drone's place in the fleet. */
  protected readonly index: number;
  protected readonly sharedMap: BaselineMap;
  protected readonly navigator: Navigator;
  private readonly directPilot: PointToPointPilot;
  protected readonly servo: GimbalServo;
  private yawTargetRad: number;
  private approaching: { goal: Vec3; runAtS: number; endedAtS: number | null } | null = null;

  constructor(protected readonly briefing: Briefing) {
    this.spec = ownSpec(briefing);
    this.index = briefing.fleet.indexOf(this.spec);
    this.sharedMap = new BaselineMap(briefing);
    this.map = this.sharedMap.airspace.map;
    this.navigator = new Navigator(this.sharedMap.airspace);
    this.directPilot = new PointToPointPilot(this.navigator);
    this.servo = new GimbalServo(this.sharedMap.onboard);
    this.yawTargetRad = this.spec.startYawRad;
  }

  get intent(): FlightIntent {
    return this.navigator.intent;
  }

  act(percept: Percept): Command {
    const heard = this.sharedMap.update(percept);
    this.navigator.observe(percept);
    for (const notes of heard) this.onNotes(notes);
    this.listen?.(percept);
    const intent = this.navigator.state === 'takingOff' ? null : this.decide(percept);
    this.yawTargetRad = intent?.pointing?.yawRad ?? this.yawTargetRad;
    const yawRad = this.navigator.outerLoop.limitYaw(this.yawTargetRad, this.servo.predict().odometry);
    this.servo.recordYaw(yawRad);
    return {
      flight: { ...this.navigator.command(intent?.speedMps), yawRad },
      gimbal: intent?.pointing?.gimbal,
      trigger: true,
      messages: [...this.sharedMap.outgoing(percept), ...(intent?.messages ?? [])],
    };
  }

  /** Called for each entry that arrives from another drone. */
  protected abstract onNotes(notes: PlannerNotes): void;

  /** Called once a tick, from the first. */
  protected listen?(percept: Percept): void;

  /** Called once a tick, after take-off. */
  protected abstract decide(percept: Percept): Intent;

  /**
   * Call in every tick to come as near to a place as the map allows, and to stay there.
   * Returns whether the drone has come to rest, there or short of it.
   */
  protected approach(goal: Vec3, { timeS }: Percept): boolean {
    let { approaching } = this;
    const lapsed =
      !approaching || timeS - approaching.runAtS > 0.5 || timeS - (approaching.endedAtS ?? timeS) > APPROACH_RETRY_S;
    if (!approaching || lapsed || distance(approaching.goal, goal) > SAME_PLACE_M) {
      approaching = this.approaching = { goal, runAtS: timeS, endedAtS: null };
      this.directPilot.start(goal, true, timeS);
    }
    approaching.runAtS = timeS;
    if (approaching.endedAtS === null && this.directPilot.update(timeS) !== 'flying') approaching.endedAtS = timeS;
    return approaching.endedAtS !== null;
  }

  /** Call in every tick to fly towards the station until it is in sight. */
  protected goHome(percept: Percept): void {
    if (percept.stationLinked) {
      this.navigator.hold();
      this.approaching = null;
    } else {
      this.approach(add(this.briefing.station.position, OVER_STATION), percept);
    }
  }
}

/** A unit direction this steep is seen from any heading. */
const STEEP = 0.95;

/** The heading from which a unit direction is seen. For one that is nearly vertical, the present heading does. */
export function headingFor(direction: Vec3, presentRad: number): number {
  return Math.abs(direction[2]) > STEEP ? presentRad : bearingOf(direction).azimuthRad;
}

/** The gimbal's pitch along a direction, as far as it goes. */
export function pitchFor(direction: Vec3, camera: CameraSpec): number {
  const maxRad = radians(camera.maxGimbalPitchDeg);
  return clamp(bearingOf(direction).pitchRad, -maxRad, maxRad);
}

/** The gimbal only pitches, and the body does the yawing. */
export function bodyPointing(yawRad: number, pitchRad: number): Pointing {
  return { yawRad, gimbal: { mode: 'angle', pitchRad, yawRad: 0 } };
}
