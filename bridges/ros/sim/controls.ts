// From a solution to the drones: the command topics, and each drone's stop service.
import { EventEmitter, once } from 'node:events';
import type { SimulatedDrone } from '../../../src/flight/drone.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { Command, FlightCommand, GimbalCommand } from '../../../src/protocol/command.js';
import { fromGimbalCommand, fromTime, fromTrajectory, policyRadioTopic, STAMP_TOLERANCE_S } from '../conversions.js';
import type { RosGraphNode } from '../node.js';

/** In lockstep, how long a drone's next command may take, in real time. */
const LOCKSTEP_TIMEOUT_MS = 10_000;

/** The newest commands of one drone since the last tick. */
export class Controls {
  /** Whether a node has ever connected to the trajectory's topic. */
  connected = false;
  private flight?: FlightCommand;
  private gimbal?: GimbalCommand;
  private trigger = false;
  private stopped = false;
  /** Of the newest flight command. */
  private stampS = -Infinity;
  /** Whether lockstep waits for it: from a command that has a stamp, until its node leaves or falls silent. */
  private awaited = false;
  /** Whether it has let the clock wait while it went on sending old stamps. */
  private stale = false;
  private commandCount = 0;
  private readonly changes = new EventEmitter();
  readonly name: string;

  private constructor(
    private readonly node: RosGraphNode,
    private readonly drone: SimulatedDrone,
  ) {
    this.name = drone.spec.name;
  }

  /** Subscribes to the commands of each drone of a mission. */
  static async open(node: RosGraphNode, mission: Mission): Promise<Controls[]> {
    const fleet = mission.drones.map((drone) => new Controls(node, drone));
    for (const controls of fleet) await controls.subscribe(mission);
    return fleet;
  }

  /** Whether it has ever had a flight command. */
  get commanded(): boolean {
    return this.stampS > -Infinity;
  }

  /** Hands over the command for the next tick. */
  take(): Command {
    const { flight, gimbal, trigger, drone } = this;
    this.flight = this.gimbal = undefined;
    this.trigger = false;
    if (drone.alive && drone.commandRejected) {
      this.node.warn(
        `${this.name} ignores commands beyond the limits of ideal physics. Gazebo's physics has no such limits.`,
      );
    }
    if (this.stopped) drone.disarm();
    return { flight: this.stopped ? undefined : flight, gimbal, trigger };
  }

  /** Resolves when the drone has a flight command with this stamp or a later one, or is no longer worth waiting for. */
  async answered(timeS: number, signal: AbortSignal): Promise<void> {
    const waits = (): boolean => this.awaited && this.drone.alive && this.isBefore(timeS) && !signal.aborted;
    if (!waits()) return;
    const { commandCount, name } = this;
    const giveUp = (): void => this.setAwaited(false);
    const timer = setTimeout(() => {
      this.stale = this.commandCount > commandCount;
      const fault = this.stale
        ? `Only commands with old stamps have come for ${name}`
        : `No command for ${name} has come`;
      this.node.warn(`${fault} in ${LOCKSTEP_TIMEOUT_MS / 1000} s, so the clock goes on.`);
      giveUp();
    }, LOCKSTEP_TIMEOUT_MS);
    signal.addEventListener('abort', giveUp);
    while (waits()) await once(this.changes, 'change');
    signal.removeEventListener('abort', giveUp);
    clearTimeout(timer);
  }

  private isBefore(timeS: number): boolean {
    return this.stampS < timeS - STAMP_TOLERANCE_S;
  }

  private setAwaited(awaited: boolean): void {
    this.awaited = awaited;
    this.changes.emit('change');
  }

  private async subscribe(mission: Mission): Promise<void> {
    const { node, name } = this;
    node.subscribe(
      `/${name}/command/trajectory`,
      'trajectory_msgs/MultiDOFJointTrajectory',
      (message) => {
        this.flight = fromTrajectory(message);
        this.stampS = fromTime(message.header.stamp);
        this.commandCount++;
        this.stale &&= this.isBefore(mission.timeS);
        this.setAwaited(this.stampS > 0 && !this.stale);
      },
      {
        onConnect: () => (this.connected = true),
        onDisconnect: (callerId) => {
          this.setAwaited(false);
          if (mission.ended) return;
          node.warn(
            `${callerId} has died or stopped commanding ${name}. Without commands, a drone holds its position.`,
          );
        },
      },
    );
    node.subscribe(`/${name}/command/gimbal`, 'geometry_msgs/Twist', (message) => {
      this.gimbal = fromGimbalCommand(message);
    });
    node.subscribe(`/${name}/command/trigger`, 'rotors_comm/BoolStamped', () => {
      this.trigger = true;
    });
    await node.advertiseService(`/${name}/stop`, 'unicon/Stop', () => {
      this.stopped = true;
      return { result: 1 };
    });
  }
}

/** Warns of what no subscription shows: commands for unknown drones, a node on real time, and the loss of the master. */
export async function checkGraph(node: RosGraphNode, { fleet }: Mission): Promise<void> {
  const names = fleet.map(({ name }) => name);
  const graph = await node.graph().catch(() => undefined);
  if (!graph) return node.warn('The ROS master no longer answers. The mission goes on, but no new node can join it.');
  // The nodes of `ros fly` go by the stamps of the odometry.
  const onSimulatedTime = (caller: string, name: string): boolean =>
    [graph.subscribers.get(node.resolve('/clock')), graph.publishers.get(policyRadioTopic(name))].some((callers) =>
      callers?.has(caller),
    );
  for (const [topic, callers] of graph.publishers) {
    const name = /^\/(.+)\/command\/(trajectory|gimbal|trigger)$/.exec(topic)?.[1];
    if (name === undefined) continue;
    for (const caller of callers) {
      if (!names.includes(name)) {
        if (graph.subscribers.get(topic)?.has(node.name)) continue;
        node.warn(`${caller} publishes ${topic}, but there is no drone "${name}". The drones are ${names.join(', ')}.`);
      } else if (!onSimulatedTime(caller, name)) {
        node.warn(`${caller} does not follow /clock, and so runs on real time. Start it after the simulator is ready.`);
      }
    }
  }
}
