// `ros fly`: a policy on CARIC's official topics, with one ROS node for each drone and one for the station.
// It is given briefings, and so has neither the mesh nor the points.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { OrientedBox } from '../../../src/core/box.js';
import { InputError } from '../../../src/core/errors.js';
import { Random } from '../../../src/core/random.js';
import type { Briefing, Policy, TriggerMode } from '../../../src/protocol/policy.js';
import { PHYSICS, PROFILES, type Physics, type Profile } from '../../../src/protocol/specs.js';
import { checkMaster } from '../client.js';
import { fromBoxVertices, nodeIndices, SETTINGS_PARAMETER } from '../conversions.js';
import type { RosNetwork } from '../graph-names.js';
import { RosGraphNode, type Warn } from '../node.js';
import { Actuators } from './actuators.js';
import { PolicyNode, tickOf, type NodeParts } from './policy-node.js';
import { Radio } from './radio.js';
import { Sensors } from './sensors.js';

const POLL_MS = 20;
/** How long a connection may take once the simulator runs. */
const CONNECT_TIMEOUT_MS = 10_000;

/** The simulator that is flown against. `latencyS` is the time from a percept to the effect of its command. */
export interface SimulatorSettings {
  readonly physics: Physics;
  readonly profile: Profile;
  readonly trigger: TriggerMode;
  readonly latencyS: number;
  readonly inStep: NodeParts['inStep'];
}

/** `ros sim` tells its settings. Any other simulator is the official one, whose controller takes a command at 20 Hz. */
const settingsSchema: z.ZodType<SimulatorSettings> = z
  .object({ physics: z.enum(PHYSICS), profile: z.enum(PROFILES), trigger: z.enum(['auto', 'manual']).default('auto') })
  .transform((told) => ({ ...told, latencyS: 0, inStep: true }))
  .catch({ physics: 'gazebo', profile: 'full', trigger: 'auto', latencyS: 0.05, inStep: false });

/** Writes a node's briefing from the scenario. The boxes, starts and budget in it are replaced by the simulator's. */
export type BriefingWriter = (self: string, settings: SimulatorSettings) => Briefing;

export interface FlyOptions {
  readonly network: RosNetwork;
  readonly seed: number;
  /** Ends the flight early. */
  readonly signal: AbortSignal;
  readonly warn: Warn;
  /** Tells what the nodes wait for, and when they start. */
  readonly onStatus: (message: string) => void;
}

export interface FlightSummary {
  /** `lost` if the simulator went away first, as it does when every drone has crashed. */
  readonly ending: 'time' | 'lost' | 'interrupted';
  /** The calls of all programs, and the ticks that they were too late for. */
  readonly ticks: number;
  readonly missedTicks: number;
  /** The nodes whose program threw. */
  readonly failed: string[];
}

type Roster = Pick<Briefing, 'fleet' | 'station'>;
type Member = Pick<NodeParts, 'node' | 'sensors'> & { readonly name: string };

/** Waits for the simulator, and flies until the mission's time has run out. */
export async function flyOverRos(
  policy: Policy,
  roster: Roster,
  brief: BriefingWriter,
  options: FlyOptions,
): Promise<FlightSummary> {
  nodeIndices(roster);
  await checkMaster(options.network);
  return new Fleet(policy, roster, brief, options).fly();
}

class Fleet {
  private readonly members: Member[] = [];
  private programs: PolicyNode[] = [];
  private boxes: OrientedBox[] | undefined;
  private ending: FlightSummary['ending'] | undefined;
  private updateScheduled = false;

  constructor(
    private readonly policy: Policy,
    private readonly roster: Roster,
    private readonly brief: BriefingWriter,
    private readonly options: FlyOptions,
  ) {}

  async fly(): Promise<FlightSummary> {
    try {
      await this.join();
      if (await this.awaitSimulator()) await this.start();
      await this.until(() => false);
    } catch (error) {
      await checkMaster(this.options.network);
      throw error;
    } finally {
      await Promise.all(this.members.map(({ node }) => node.close()));
    }
    const { programs } = this;
    return {
      ending: this.ending ?? 'interrupted',
      ticks: programs.reduce((sum, { ticks }) => sum + ticks, 0),
      missedTicks: programs.reduce((sum, { missedTicks }) => sum + missedTicks, 0),
      failed: programs.filter(({ failed }) => failed).map(({ name }) => name),
    };
  }

  /** Whether the condition came true in time, and before the flight's end. */
  private async until(condition: () => boolean | Promise<boolean>, timeoutMs = Infinity): Promise<boolean> {
    const startMs = performance.now();
    while (!this.ending && !this.options.signal.aborted && performance.now() - startMs < timeoutMs) {
      if (await condition()) return true;
      await sleep(POLL_MS);
    }
    return false;
  }

  private async join(): Promise<void> {
    const { roster, options } = this;
    const { network, warn } = options;
    const events = { onNews: () => this.scheduleUpdate(), onLost: () => this.scheduleUpdate('lost') };
    // Explorers come last, since their scans take longest and the nodes take turns.
    const drones = roster.fleet.toSorted((a, b) => Number(a.lidar !== null) - Number(b.lidar !== null));
    for (const { name } of [roster.station, ...drones]) {
      const node = await RosGraphNode.start(`/${name}/caric_gym`, {
        network,
        warn,
        onShutdown: () => (this.ending ??= 'interrupted'),
      });
      this.members.push({ name, node, sensors: new Sensors(node, { ...roster, self: name }, events) });
    }
    this.members[0].node.subscribe(
      `/${roster.station.name}/bounding_box_vertices`,
      'sensor_msgs/PointCloud',
      ({ points }) => {
        this.boxes ??= fromBoxVertices(points);
      },
    );
  }

  private async awaitSimulator(): Promise<boolean> {
    const [{ name, node, sensors }] = this.members;
    this.options.onStatus(`Waiting for the simulator's /${name}/bounding_box_vertices and /create_ppcom_topic.`);
    const running = (): boolean => this.boxes !== undefined && sensors.odometry.latest !== undefined;
    return this.until(async () => running() && (await node.hasService('/create_ppcom_topic')));
  }

  private async start(): Promise<void> {
    const { policy, options } = this;
    const members = await this.presentMembers();
    const running = members.filter(({ name }) => policy.station || name !== this.roster.station.name);
    const settings = settingsSchema.parse(await members[0].node.parameter(SETTINGS_PARAMETER));
    const parts: NodeParts[] = [];
    for (const { name, node, sensors } of running) {
      const others = running.map((member) => member.name).filter((other) => other !== name);
      // The radio comes first, as `ros sim` knows these nodes by it.
      const radio = await Radio.open(node, name, others);
      const actuators =
        name === this.roster.station.name ? undefined : await Actuators.open(node, name, settings.trigger);
      parts.push({ node, sensors, actuators, radio, inStep: settings.inStep });
    }
    const briefings = await this.briefings(running, members, settings);
    const programs = briefings.map((briefing) => {
      const random = new Random(options.seed, `policy/${briefing.self}`);
      const isStation = briefing.self === briefing.station.name;
      const program = isStation ? policy.station?.(briefing, random) : policy.drone(briefing, random);
      if (typeof program?.act === 'function') return program;
      throw new InputError(`For "${briefing.self}", the policy must return an object with act().`);
    });

    const connected = (): boolean =>
      parts.every(({ radio, actuators }) => radio.connected && (actuators?.connected ?? true));
    if (!(await this.until(connected, CONNECT_TIMEOUT_MS))) {
      if (this.ending || options.signal.aborted) return;
      options.warn('The simulator has not connected to every command and radio topic. The policy starts anyway.');
    }
    // The messages that came while the programs were made are read first.
    await sleep(POLL_MS);
    const firstTick = tickOf(members[0].sensors.odometry.stampS) + 1;
    this.programs = programs.map((program, i) => new PolicyNode(parts[i], briefings[i], program, firstTick));
    options.onStatus(`Flying ${briefings[0].fleet.map(({ name }) => name).join(', ')} with ${policy.name}.`);
  }

  /** The station, and the drones that the simulator has. */
  private async presentMembers(): Promise<Member[]> {
    const { publishers } = await this.members[0].node.graph();
    const expected = this.members.filter(({ name, node }) =>
      publishers.has(node.resolve(`/${name}/ground_truth/odometry`)),
    );
    await this.until(() => expected.every(({ sensors }) => sensors.odometry.latest), CONNECT_TIMEOUT_MS);
    const present = this.members.filter(({ sensors }) => sensors.odometry.latest);
    const absent = this.members.filter((member) => !present.includes(member)).map(({ name }) => `"${name}"`);
    const fault = `The simulator publishes no odometry of ${absent.join(' or ')}`;
    if (present.length < 2) throw new InputError(`${fault}. Give both ends the same scenario.`);
    if (absent.length > 0) this.options.warn(`${fault}, so the rest of the fleet flies without.`);
    return present;
  }

  /** With the boxes, the starts and the budget that the simulator has. */
  private async briefings(
    running: readonly Member[],
    present: readonly Member[],
    settings: SimulatorSettings,
  ): Promise<Briefing[]> {
    const [{ name: stationName, node }] = present;
    const budgetS = z
      .number()
      .positive()
      .safeParse(await node.parameter(`/${stationName}/mission_duration`)).data;
    const poses = new Map(present.map(({ name, sensors }) => [name, sensors.odometry.latest]));
    return running.map(({ name }) => {
      const briefing = this.brief(name, settings);
      const { station } = briefing;
      const fleet = briefing.fleet.flatMap((drone) => {
        const pose = poses.get(drone.name);
        return pose ? [{ ...drone, start: pose.position, startYawRad: pose.yawRad }] : [];
      });
      return structuredClone({
        ...briefing,
        fleet,
        station: { ...station, position: poses.get(station.name)?.position ?? station.position },
        boxes: this.boxes ?? [],
        budgetS: budgetS ?? briefing.budgetS,
      });
    });
  }

  /** Acts once all that has arrived has been read, so that a node that is behind sees only the newest tick. */
  private scheduleUpdate(ending?: 'lost'): void {
    if (ending) setImmediate(() => (this.ending ??= this.timeIsUp() ? 'time' : ending));
    if (this.updateScheduled) return;
    this.updateScheduled = true;
    setImmediate(() => {
      this.updateScheduled = false;
      if (this.timeIsUp()) this.ending ??= 'time';
      if (!this.ending) for (const program of this.programs) program.update();
    });
  }

  private timeIsUp(): boolean {
    return this.members.some(({ sensors }) => (sensors.timeLeftS ?? Infinity) <= 0);
  }
}
