import { InputError, messageOf } from '../../../src/core/errors.js';
import { secondsOf, TICKS_PER_S } from '../../../src/flight/timing.js';
import { checkCommand } from '../../../src/mission/check-command.js';
import type { Command, FlightCommand } from '../../../src/protocol/command.js';
import type { Briefing, NodePolicy } from '../../../src/protocol/policy.js';
import { TICK_S } from '../../../src/protocol/specs.js';
import { CameraShutter } from '../../../src/sensors/drone-sensors.js';
import { headerAt, toGimbalCommand, toTrajectory } from '../conversions.js';
import type { Trajectory } from '../messages.js';
import type { RosGraphNode, Publisher } from '../node.js';
import type { Radio } from './radio.js';
import type { Sensors } from './sensors.js';

const STAMP_TOLERANCE_S = 1e-4;
/** A tick waits so long for a topic that is not in step with the odometry. A set-point is repeated after as long. */
const HALF_TICK_S = TICK_S / 2 - STAMP_TOLERANCE_S;
/** The tick of a stamp, counted from the simulator's time 0. */
export const tickOf = (stampS: number): number => Math.floor((stampS + STAMP_TOLERANCE_S) * TICKS_PER_S);

/** A drone's command topics. */
export class Actuators {
  private yawRad: number | undefined;
  private last: Trajectory | undefined;
  private repeatAtS = Infinity;

  private constructor(
    private readonly trajectory: Publisher<'trajectory_msgs/MultiDOFJointTrajectory'>,
    private readonly gimbal: Publisher<'geometry_msgs/Twist'>,
    private readonly trigger: Publisher<'rotors_comm/BoolStamped'>,
  ) {}

  static async open(node: RosGraphNode, name: string): Promise<Actuators> {
    return new Actuators(
      await node.advertise(`/${name}/command/trajectory`, 'trajectory_msgs/MultiDOFJointTrajectory'),
      await node.advertise(`/${name}/command/gimbal`, 'geometry_msgs/Twist'),
      await node.advertise(`/${name}/command/trigger`, 'rotors_comm/BoolStamped'),
    );
  }

  get connected(): boolean {
    return this.trajectory.subscribed && this.gimbal.subscribed;
  }

  /** The first set-point starts the motors. From then on, a tick without one tells the drone to hold its position. */
  send(stampS: number, { flight, gimbal, trigger }: Command, presentYawRad: number): void {
    if (gimbal) this.gimbal.publish(() => toGimbalCommand(gimbal));
    if (trigger) this.trigger.publish(() => ({ header: headerAt(stampS), data: true }));
    const setPoint: FlightCommand | undefined = flight ?? (this.last && {});
    if (!setPoint) return;
    this.yawRad = setPoint.yawRad ?? this.yawRad ?? presentYawRad;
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

export interface NodeParts {
  readonly node: RosGraphNode;
  readonly sensors: Sensors;
  readonly radio: Radio;
  /** The station has none. */
  readonly actuators?: Actuators;
}

/** Runs one node's program, once in each tick of the simulator's time. */
export class PolicyNode {
  ticks = 0;
  /** The ticks that had passed before the program could be called. */
  missedTicks = 0;
  /** Whether the program has thrown. */
  failed = false;
  private nextTick: number;
  private triggered = false;
  private readonly shutter: CameraShutter | undefined;

  /** `firstTick` is the policy's time 0, and the same for all nodes. */
  constructor(
    private readonly parts: NodeParts,
    private readonly briefing: Briefing,
    private readonly program: NodePolicy,
    private readonly firstTick: number,
  ) {
    const camera = briefing.fleet.find(({ name }) => name === briefing.self)?.camera;
    this.shutter = camera && new CameraShutter(camera, briefing.trigger);
    this.nextTick = firstTick;
  }

  get name(): string {
    return this.briefing.self;
  }

  /** Acts if a tick is due. A node that has fallen behind skips to the newest one. */
  update(): void {
    const { sensors, actuators } = this.parts;
    const { stampS } = sensors.odometry;
    const tick = tickOf(stampS);
    const complete = tickOf(sensors.completeS) >= tick;
    const overdue = stampS - secondsOf(this.nextTick) >= HALF_TICK_S;
    if (tick < this.nextTick || !(complete || overdue)) return actuators?.repeat(stampS);
    this.missedTicks += tick - this.nextTick;
    this.nextTick = tick + 1;
    this.ticks++;
    const timeS = secondsOf(tick - this.firstTick);
    const command = this.failed ? {} : this.act(tick, timeS);
    this.triggered = command.trigger === true;
    this.parts.radio.send(timeS, command.messages ?? []);
    actuators?.send(stampS, command, sensors.odometry.latest?.yawRad ?? 0);
  }

  private act(tick: number, timeS: number): Command {
    const { briefing, shutter } = this;
    const { node, sensors, radio } = this.parts;
    // No topic says when the camera fires, so this follows its rule.
    shutter?.update(tick, this.triggered);
    let readings: ReturnType<Sensors['read']>;
    try {
      readings = sensors.read(briefing, secondsOf(this.firstTick));
    } catch (error) {
      node.warn(`${briefing.self} cannot read a cloud, and holds its position: ${messageOf(error)}`);
      return {};
    }
    let command: Command;
    try {
      const cameraFired = shutter?.fired ?? false;
      const messages = radio.receive(timeS);
      command = this.program.act({ ...readings, timeS, cameraFired, messages, commandRejected: false });
    } catch (error) {
      this.failed = true;
      const cause = error instanceof Error && !(error instanceof InputError) ? error.stack : messageOf(error);
      node.warn(
        `The program of ${briefing.self} has failed at ${timeS} s. It stays where it is, and the others go on. ${cause}`,
      );
      return {};
    }
    try {
      checkCommand(briefing, briefing.self, command);
      return command ?? {};
    } catch (error) {
      // The numbers are left out of the key, so that a fault that lasts is told once.
      node.warn(`${messageOf(error)} It is ignored.`, messageOf(error).replace(/, not .*/, ''));
      return {};
    }
  }
}
