import { length, ZERO, type Vec3 } from '../../../src/core/vector.js';
import type { Command, FlightCommand } from '../../../src/protocol/command.js';
import { FLIGHT_CONTROLLER } from '../../../src/protocol/hexarotor.js';
import type { Odometry } from '../../../src/protocol/percept.js';
import type { TriggerMode } from '../../../src/protocol/policy.js';
import { HALF_TICK_S, headerAt, toGimbalCommand, toTrajectory } from '../conversions.js';
import type { Trajectory } from '../messages.js';
import type { Publisher, RosGraphNode } from '../node.js';

/** Whether the official controller reads a part of a set-point as given. */
const counts = (part: Vec3 = ZERO): boolean => length(part) >= FLIGHT_CONTROLLER.negligible;
/** Stands for a position at the origin, which would not count. */
const ABOVE_ORIGIN: Vec3 = [0, 0, 2 * FLIGHT_CONTROLLER.negligible];

/** A drone's command topics. */
export class Actuators {
  private yawRad: number | undefined;
  /** Where the drone was when its set-points ceased. */
  private holdAt: Vec3 | undefined;
  private last: Trajectory | undefined;
  private repeatAtS = Infinity;

  private constructor(
    private readonly trajectory: Publisher<'trajectory_msgs/MultiDOFJointTrajectory'>,
    private readonly gimbal: Publisher<'geometry_msgs/Twist'>,
    /** None for a camera that fires by itself. The official stack would log a warning for each trigger. */
    private readonly trigger: Publisher<'rotors_comm/BoolStamped'> | undefined,
  ) {}

  static async open(node: RosGraphNode, name: string, trigger: TriggerMode): Promise<Actuators> {
    return new Actuators(
      await node.advertise(`/${name}/command/trajectory`, 'trajectory_msgs/MultiDOFJointTrajectory'),
      await node.advertise(`/${name}/command/gimbal`, 'geometry_msgs/Twist'),
      trigger === 'manual' ? await node.advertise(`/${name}/command/trigger`, 'rotors_comm/BoolStamped') : undefined,
    );
  }

  get connected(): boolean {
    return this.trajectory.subscribed && this.gimbal.subscribed && (this.trigger?.subscribed ?? true);
  }

  /** Under a set-point of zeros a drone drifts and sinks, so one with nowhere to go is sent its own position. */
  send(stampS: number, { flight = {}, gimbal, trigger }: Command, present: Odometry): void {
    if (gimbal) this.gimbal.publish(() => toGimbalCommand(gimbal));
    if (trigger) this.trigger?.publish(() => ({ header: headerAt(stampS), data: true }));
    const moves = [flight.position, flight.velocity, flight.acceleration].some((part) => counts(part));
    // The first message starts the motors.
    if (!this.last && !moves && flight.yawRad === undefined) return;
    this.holdAt = moves ? undefined : (this.holdAt ?? (counts(present.position) ? present.position : ABOVE_ORIGIN));
    this.yawRad = flight.yawRad ?? this.yawRad ?? present.yawRad;
    const setPoint: FlightCommand = this.holdAt ? { position: this.holdAt } : flight;
    const message = (this.last = toTrajectory(stampS, setPoint, this.yawRad));
    this.trajectory.publish(() => message);
    this.repeatAtS = stampS + HALF_TICK_S;
  }

  /** The official controller drops a set-point at the age of one tick, so each is sent once more on the way. */
  repeat(stampS: number): void {
    const { last } = this;
    if (!last || stampS < this.repeatAtS) return;
    this.repeatAtS = Infinity;
    this.trajectory.publish(() => last);
  }
}
