import { InputError, messageOf } from '../../../src/core/errors.js';
import { ticksAtLeast, secondsOf, TICKS_PER_S } from '../../../src/protocol/constants.js';
import { CameraShutter } from '../../../src/sensors/timing.js';
import { checkCommand } from '../../../src/mission/check-command.js';
import type { Command } from '../../../src/protocol/command.js';
import type { Message } from '../../../src/protocol/message.js';
import type { Briefing, NodePolicy } from '../../../src/protocol/policy.js';
import { HALF_TICK_S, STAMP_TOLERANCE_S } from '../conversions.js';
import type { RosGraphNode } from '../node.js';
import type { Actuators } from './actuators.js';
import type { Radio } from './radio.js';
import type { Sensors } from './sensors.js';

/** The tick of a stamp, counted from the simulator's time 0. */
export const tickOf = (stampS: number): number => Math.floor((stampS + STAMP_TOLERANCE_S) * TICKS_PER_S);

export interface NodeParts {
  readonly node: RosGraphNode;
  readonly sensors: Sensors;
  readonly radio: Radio;
  /** The station has none. */
  readonly actuators?: Actuators;
  /** Whether the simulator stamps every topic with each tick, as `ros sim` does. The official topics each keep their own pace. */
  readonly inStep: boolean;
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
    this.shutter = camera && new CameraShutter(ticksAtLeast(camera.triggerIntervalS), briefing.trigger === 'auto');
    this.nextTick = firstTick;
  }

  get name(): string {
    return this.briefing.self;
  }

  /**
   * Acts on the first odometry of a tick, with the newest of all else. Only topics that are in step are waited for, up
   * to half a tick. A node that has fallen behind skips to the newest tick.
   */
  update(): void {
    const { sensors, actuators, radio, inStep } = this.parts;
    const { stampS, latest: present } = sensors.odometry;
    if (!present) return;
    const tick = tickOf(stampS);
    const complete = !inStep || tickOf(sensors.completeS) >= tick;
    const overdue = stampS - secondsOf(this.nextTick) >= HALF_TICK_S;
    if (tick < this.nextTick || !(complete || overdue)) return actuators?.repeat(stampS);
    if (inStep || tick > this.nextTick || this.ticks === 0) sensors.skipToNewestScan();
    this.missedTicks += tick - this.nextTick;
    this.nextTick = tick + 1;
    this.ticks++;
    const timeS = secondsOf(tick - this.firstTick);
    const messages = radio.receive(timeS);
    // The program is handed the odometry, and might change it.
    const untouched = structuredClone(present);
    const command = this.failed ? {} : this.act(tick, timeS, messages);
    this.triggered = command.trigger === true;
    radio.send(timeS, command.messages ?? []);
    actuators?.send(stampS, command, untouched);
  }

  private act(tick: number, timeS: number, messages: Message[]): Command {
    const { briefing, shutter } = this;
    const { node, sensors } = this.parts;
    // No topic says when the camera fires, so this follows its rule.
    const cameraFired = shutter?.fires(tick, this.triggered) ?? false;
    let readings: ReturnType<Sensors['read']>;
    try {
      readings = sensors.read(briefing, secondsOf(this.firstTick));
    } catch (error) {
      node.warn(`${briefing.self} cannot read a cloud, and holds its position: ${messageOf(error)}`);
      return {};
    }
    let command: Command;
    try {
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
