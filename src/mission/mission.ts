import { Arena } from '../core/arena.js';
import { InputError } from '../core/errors.js';
import { Random } from '../core/random.js';
import type { Vec3 } from '../core/vector.js';
import type { SimulatedDrone } from '../flight/drone.js';
import { geometryOf } from '../geometry/geometry.js';
import type { Command } from '../protocol/command.js';
import { CONTROL_STEPS_PER_TICK, secondsOf } from '../protocol/constants.js';
import type { DepthCameraSpec } from '../protocol/depth.js';
import type { GimbalState, Odometry, Percept } from '../protocol/percept.js';
import type { Briefing } from '../protocol/policy.js';
import { PROFILES, type DroneSpec, type Physics, type Profile } from '../protocol/specs.js';
import { cameraPose, sightingsOf } from '../scoring/capture.js';
import { Scoreboard } from '../scoring/scoreboard.js';
import { depthImage, isDepthDue } from '../sensors/depth-camera.js';
import { checkCommand, unknownNode } from './check-command.js';
import { MissionClock, startsClock } from './clock.js';
import { physicsOf } from './rules.js';
import type { Scene } from './scene.js';
import { writeBriefing, jitterStarts } from './setup.js';
import { Simulation, type RadioUse } from './simulation.js';
import { notifyTickListeners } from './tick-listeners.js';

export interface MissionOptions {
  readonly seed: number;
  /** The default is `standard`. */
  readonly profile?: Profile;
  /** @internal In fleet order, for the drones that have one. */
  readonly depthCameras?: readonly (DepthCameraSpec | undefined)[];
  /** @internal How long the fleet may stay on the ground. The default is 60 s. */
  readonly takeOffLimitS?: number;
  /** @internal An empty one to use, in place of a new one. */
  readonly arena?: Arena;
}

/** `no-take-off` is a truncation. The other two are terminations. */
export type EndReason = 'time' | 'all-crashed' | 'no-take-off';

/** The collision that ended a drone's flight. */
export interface Crash {
  /** The drone that crashed. */
  readonly name: string;
  /** Since the reset. */
  readonly timeS: number;
  /** Of the drone's centre, in world metres. */
  readonly position: Vec3;
  /** The drone that it hit, or null for the structure. */
  readonly other: string | null;
}

/** The truth about one drone, for rewards, critics, metrics and recordings. Never for a policy. */
export interface DroneStatus extends RadioUse {
  /** As in the fleet. */
  readonly name: string;
  /** False once it has crashed. */
  readonly alive: boolean;
  /** Its true pose and motion, without noise. */
  readonly odometry: Odometry;
  /** Its gimbal's angles and rates. */
  readonly gimbal: GimbalState;
  /** The length of the path that it has flown. */
  readonly distanceM: number;
  /** The part of the budget that it spent alive and slower than 0.1 m/s. */
  readonly idleS: number;
}

/** Commands by node name. A node that is left out gives none. */
export type Commands = Readonly<Record<string, Command | undefined>>;

/** One flight of a fleet through a scene. Nodes are numbered in fleet order, and the station comes last. */
export class Mission {
  /** The ground truth that is flown. */
  readonly scene: Scene;
  /** Decides the starts, the radio's losses and the disturbances. */
  readonly seed: number;
  /** The density of the LiDAR. */
  readonly profile: Profile;
  /** The flight and camera model in use. */
  readonly physics: Physics;
  /** With the starts of this episode. */
  readonly fleet: readonly DroneSpec[];
  /** The drones in fleet order, and then the station. */
  readonly nodeNames: readonly string[];
  /** @internal */
  readonly drones: readonly SimulatedDrone[];
  /** @internal */
  readonly clock: MissionClock;
  /** @internal */
  readonly simulation: Simulation;
  /** The scores so far. `scoreboard.q` is the mission's score. */
  readonly scoreboard: Scoreboard;
  /** In order of time. */
  readonly crashes: Crash[] = [];
  /** @internal */
  endReason: EndReason | null = null;
  private readonly depthCameras: readonly (DepthCameraSpec | undefined)[];

  /** @internal */
  constructor(scene: Scene, options: MissionOptions) {
    const { seed, profile = 'standard', takeOffLimitS, depthCameras = [], arena = new Arena() } = options;
    if (!PROFILES.includes(profile)) throw new InputError(`Unknown profile "${profile}". Use ${PROFILES.join(', ')}.`);
    this.scene = scene;
    this.seed = seed;
    this.depthCameras = depthCameras;
    this.profile = profile;
    this.physics = physicsOf(scene);
    this.fleet = jitterStarts(scene, new Random(seed, 'starts'));
    this.nodeNames = [...this.fleet, scene.station].map((node) => node.name);
    this.simulation = new Simulation(arena, scene, this.fleet, seed, profile);
    this.drones = this.simulation.drones;
    this.clock = new MissionClock(scene.budgetS, takeOffLimitS);
    this.scoreboard = new Scoreboard(scene.points.positions.length / 3, this.fleet.length, scene.rules.crashRule);
    this.simulation.extendHash(0);
  }

  /** Whether the budget is spent, all drones have crashed, or none took off in time. */
  get ended(): boolean {
    return this.endReason !== null;
  }

  /** Since the reset. */
  get timeS(): number {
    return this.clock.timeS;
  }

  /** What is left of the budget, which runs from the first take-off. */
  get timeLeftS(): number {
    return this.clock.timeLeftS;
  }

  /** A checksum of every drone's position, yaw and gimbal angles, and of Q, in every tick so far. */
  get trajectoryHash(): string {
    return this.simulation.trajectoryHash;
  }

  /** What all nodes have put on the air, the station included. */
  get radioUse(): RadioUse {
    const uses = this.nodeNames.map((_, node) => this.simulation.radioUseOf(node));
    const total = (part: keyof RadioUse): number => uses.reduce((sum, use) => sum + use[part], 0);
    return {
      messages: total('messages'),
      messageBytes: total('messageBytes'),
      gossipBytes: total('gossipBytes'),
      keyframeBytes: total('keyframeBytes'),
    };
  }

  /** Messages, gossip and keyframes of all nodes, the station included. */
  get bytesSent(): number {
    const { messageBytes, gossipBytes, keyframeBytes } = this.radioUse;
    return messageBytes + gossipBytes + keyframeBytes;
  }

  /** Whether the node with this name has not crashed. The station never does. */
  isAlive(name: string): boolean {
    return this.drones[this.nodeOf(name)]?.alive ?? true;
  }

  /** Whether the two nodes with these names have a radio link now. */
  linked(a: string, b: string): boolean {
    return this.simulation.areLinked(this.nodeOf(a), this.nodeOf(b));
  }

  /** Returns the true state of each drone, as new objects in fleet order. */
  status(): DroneStatus[] {
    return this.drones.map((drone, i) => ({
      name: drone.spec.name,
      alive: drone.alive,
      odometry: drone.odometry,
      gimbal: drone.gimbal,
      distanceM: drone.distanceM,
      idleS: secondsOf(drone.idleTicks),
      ...this.simulation.radioUseOf(i),
    }));
  }

  /** Returns what the node with this name is told before the mission, as a new object. */
  briefing(name: string): Briefing {
    return writeBriefing(this.nodeNames[this.nodeOf(name)], this.scene, this.fleet, this.profile);
  }

  /**
   * Returns what the node with this name sensed and received in the last tick. A crashed drone has only its last pose.
   */
  percept(name: string): Percept {
    const node = this.nodeOf(name);
    const percept = this.simulation.ports[node].read();
    const drone = this.drones[node];
    const depth = this.depthCameras[node];
    if (!depth || !drone.alive || !isDepthDue(depth, this.clock.ticks)) return percept;
    const { camera } = drone.spec;
    const pose = cameraPose(drone.odometry, percept.gimbal, camera.mountM);
    return { ...percept, depthsM: depthImage(geometryOf(this.scene.triangles), pose, camera, depth) };
  }

  /**
   * Advances by 0.1 s. A node that `commands` leaves out gives what is in its port, if anything. A malformed command throws
   * before anything changes. Dead drones' commands have no effect. `afterControlStep` may read the drones' poses within the tick.
   * @internal
   */
  tick(commands?: Commands, afterControlStep?: () => void): void {
    if (this.ended) throw new InputError('The mission has ended. Start a new one.');
    const { simulation, clock, scoreboard } = this;
    if (commands) this.post(commands);
    simulation.resume();
    simulation.acceptCommands();
    clock.ticks++;
    for (let step = 0; step < CONTROL_STEPS_PER_TICK; step++) {
      const crashes = simulation.fly();
      for (let i = 0; i < crashes.length; i += 2) this.crash(crashes[i], crashes[i + 1]);
      if (!afterControlStep) continue;
      afterControlStep();
      simulation.resume();
    }
    const clockRuns = clock.takeOffTick !== null;
    if (!clockRuns && this.drones.some(({ position, speedMps }) => startsClock(position[2], speedMps)))
      clock.takeOffTick = clock.ticks;
    this.score(simulation.sense(clock.timeLeftS, clockRuns));
    simulation.extendHash(scoreboard.q);

    if (this.crashes.length === this.drones.length) this.endReason = 'all-crashed';
    else if (clock.expired) this.endReason = 'time';
    else if (clock.neverStarted) this.endReason = 'no-take-off';
    notifyTickListeners(this);
  }

  private nodeOf(name: string): number {
    const node = this.nodeNames.indexOf(name);
    if (node < 0) throw new InputError(unknownNode(this.scene, name));
    return node;
  }

  private post(commands: Commands): void {
    for (const name of Object.keys(commands)) checkCommand(this.scene, name, commands[name]);
    this.nodeNames.forEach((name, node) => {
      const command = Object.hasOwn(commands, name) && commands[name];
      if (command) this.simulation.command(node, command, this.timeS);
    });
  }

  private crash(index: number, other: number): void {
    const { spec, position } = this.drones[index];
    this.scoreboard.crash(index);
    this.crashes.push({ name: spec.name, timeS: this.timeS, position, other: this.nodeNames[other] ?? null });
  }

  /** `sighted` has a bit for each drone whose image improved on some point. */
  private score(sighted: number): void {
    const { scoreboard, simulation } = this;
    for (let i = 0; i < this.drones.length; i++) {
      const port = simulation.ports[i];
      if ((sighted >> i) & 1) scoreboard.record(i, sightingsOf(simulation.arena, this.drones[i].camera));
      if (scoreboard.drones[i].pending.length === 0) continue;
      if (port.stationLinked) scoreboard.deliver(i);
      port.undeliveredScore = scoreboard.undeliveredBy(i);
    }
  }
}
