import { InputError } from '../core/errors.js';
import { Random } from '../core/random.js';
import type { Vec3 } from '../core/vector.js';
import { SimulatedDrone, flightModelsOf } from '../flight/drone.js';
import type { DroneContacts } from '../flight/flight-model.js';
import { CONTROL_STEPS_PER_TICK, secondsOf } from '../flight/timing.js';
import { geometryOf, type Geometry } from '../geometry/geometry.js';
import type { Command } from '../protocol/command.js';
import { MOVING_MPS } from '../protocol/defaults.js';
import type { DepthCameraSpec } from '../protocol/depth.js';
import type { Message } from '../protocol/message.js';
import type { GimbalState, Keyframe, Neighbor, Odometry, Percept, Scan } from '../protocol/percept.js';
import type { Briefing } from '../protocol/policy.js';
import { PROFILES, type DroneSpec, type Physics, type Profile } from '../protocol/specs.js';
import { LinkTable } from '../radio/line-of-sight.js';
import { RadioNetwork, type RadioUse } from '../radio/network.js';
import { cameraRigOf, scoreCapture, type CameraRig } from '../scoring/capture.js';
import { cameraPose } from '../scoring/image-scorer.js';
import { Scoreboard } from '../scoring/scoreboard.js';
import { depthImage, isDepthDue } from '../sensors/depth-camera.js';
import { detectionsOf, DroneSensors } from '../sensors/drone-sensors.js';
import { hasSensorNoise, SensorNoise } from '../sensors/noise.js';
import { checkCommand, unknownNode } from './check-command.js';
import { MissionClock, startsClock } from './clock.js';
import { disturbancesOf, physicsOf } from './rules.js';
import type { Scene } from './scene.js';
import { writeBriefing, jitterStarts } from './setup.js';
import { notifyTickListeners } from './tick-listeners.js';
import { TrajectoryHash } from './trajectory-hash.js';

export interface MissionOptions {
  readonly seed: number;
  /** The default is `standard`. */
  readonly profile?: Profile;
  /** @internal In fleet order, for the drones that have one. */
  readonly depthCameras?: readonly (DepthCameraSpec | undefined)[];
  /** @internal How long the fleet may stay on the ground. The default is 60 s. */
  readonly takeOffLimitS?: number;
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
export interface DroneStatus extends Readonly<RadioUse> {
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
  readonly links: LinkTable;
  /** The scores so far. `scoreboard.q` is the mission's score. */
  readonly scoreboard: Scoreboard;
  /** In order of time. */
  readonly crashes: Crash[] = [];
  /** @internal */
  endReason: EndReason | null = null;
  private readonly sensors: readonly DroneSensors[];
  private readonly network: RadioNetwork;
  private readonly contacts: DroneContacts;
  private readonly rigs: readonly CameraRig[];
  private readonly depthCameras: readonly (DepthCameraSpec | undefined)[];
  private readonly idleTicks: number[];
  private readonly hash = new TrajectoryHash();

  /** @internal */
  constructor(scene: Scene, { seed, profile = 'standard', takeOffLimitS, depthCameras = [] }: MissionOptions) {
    if (!PROFILES.includes(profile)) throw new InputError(`Unknown profile "${profile}". Use ${PROFILES.join(', ')}.`);
    const { rules, station } = scene;
    const geometry = geometryOf(scene.triangles);
    this.scene = scene;
    this.seed = seed;
    this.depthCameras = depthCameras;
    this.profile = profile;
    this.physics = physicsOf(scene);
    this.fleet = jitterStarts(scene, new Random(seed, 'starts'));
    this.nodeNames = [...this.fleet, station].map((node) => node.name);
    const disturbances = disturbancesOf(scene);
    const { flights, contacts } = flightModelsOf(this.physics, geometry, this.fleet);
    this.drones = this.fleet.map((spec, i) => new SimulatedDrone(spec, flights[i], disturbances, seed));
    this.contacts = contacts;
    this.rigs = this.fleet.map((spec) => cameraRigOf(spec, this.physics));
    this.sensors = this.drones.map(({ spec, body }) => {
      const noise = hasSensorNoise(disturbances) ? new SensorNoise(disturbances, seed, spec.name) : null;
      return new DroneSensors(spec, rules.trigger, profile, this.physics, noise, body.odometry());
    });
    this.clock = new MissionClock(scene.budgetS, takeOffLimitS);
    this.links = new LinkTable(this.fleet, station, rules.radio.rangeM);
    this.network = new RadioNetwork(this.nodeNames, rules.radio, new Random(seed, 'radio'));
    this.scoreboard = new Scoreboard(scene.points.positions.length / 3, this.fleet.length, rules.crashRule);
    this.idleTicks = this.fleet.map(() => 0);
    this.links.update(geometry);
    for (const sensors of this.sensors) sensors.measure(geometry, sensors.odometry, 0);
    this.extendHash();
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
    return this.hash.toString();
  }

  /** Messages and keyframes of all nodes, the station included. */
  get bytesSent(): number {
    return this.network.use.reduce((sum, use) => sum + use.messageBytes + use.keyframeBytes, 0);
  }

  /** Whether the node with this name has not crashed. The station never does. */
  isAlive(name: string): boolean {
    return this.drones[this.nodeOf(name)]?.alive ?? true;
  }

  /** Whether the two nodes with these names have a radio link now. */
  linked(a: string, b: string): boolean {
    return this.links.has(this.nodeOf(a), this.nodeOf(b));
  }

  /** Returns the true state of each drone, as new objects in fleet order. */
  status(): DroneStatus[] {
    return this.drones.map((drone, i) => ({
      name: drone.spec.name,
      alive: drone.alive,
      odometry: drone.body.odometry(),
      gimbal: drone.gimbal.state(),
      distanceM: drone.distanceM,
      idleS: secondsOf(this.idleTicks[i]),
      ...this.network.use[i],
    }));
  }

  /**
   * The last scan of a drone, by its place in the fleet, without noise.
   * @internal
   */
  trueScan(drone: number): Scan | null {
    return this.sensors[drone].trueScan;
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
    const drone: SimulatedDrone | undefined = this.drones[node];
    const own: DroneSensors | undefined = this.sensors[node];
    const neighbors: Neighbor[] = [];
    for (let other = 0; other < this.drones.length; other++) {
      if (!this.links.has(node, other)) continue;
      neighbors.push({ name: this.nodeNames[other], odometry: this.sensors[other].odometry });
    }
    const messages: Message[] = [];
    const keyframes: Keyframe[] = [];
    if (!drone || drone.alive) this.network.collect(node, messages, keyframes);
    const percept: Percept = {
      timeS: this.timeS,
      timeLeftS: this.timeLeftS,
      odometry: own?.odometry ?? restingAt(this.scene.station.position),
      gimbal: drone?.gimbal.state() ?? { pitchRad: 0, yawRad: 0, pitchRateRadPerS: 0, yawRateRadPerS: 0 },
      neighbors,
      stationLinked: !drone || this.links.has(node, this.links.station),
      scan: own?.scan ?? null,
      keyframes,
      cameraFired: own?.shutter.fired ?? false,
      detections: own ? detectionsOf(this.scene.points, own.sightings) : [],
      undeliveredScore: drone ? this.scoreboard.undeliveredBy(node) : 0,
      messages,
      commandRejected: drone?.commandRejected ?? false,
    };
    const depth = this.depthCameras[node];
    if (!depth || !drone.alive || !isDepthDue(depth, this.clock.ticks)) return percept;
    const { camera } = drone.spec;
    const pose = cameraPose(drone.body.odometry(), percept.gimbal, camera.mountM);
    return { ...percept, depthsM: depthImage(geometryOf(this.scene.triangles), pose, camera, depth) };
  }

  /**
   * Advances by 0.1 s. A malformed command throws before anything changes. Dead drones' commands have no effect.
   * `afterControlStep` may read the drones' poses within the tick.
   * @internal
   */
  tick(commands: Commands = {}, afterControlStep?: () => void): void {
    if (this.ended) throw new InputError('The mission has ended. Start a new one.');
    const byNode = new Array<Command | undefined>(this.nodeNames.length);
    for (const name of Object.keys(commands)) {
      checkCommand(this.scene, name, commands[name]);
      byNode[this.nodeOf(name)] = commands[name];
    }

    const geometry = geometryOf(this.scene.triangles);
    for (let node = 0; node < byNode.length; node++) this.accept(node, byNode[node]);
    this.clock.ticks++;
    this.scoreboard.beginTick();
    for (let step = 0; step < CONTROL_STEPS_PER_TICK; step++) {
      this.fly(geometry);
      afterControlStep?.();
    }
    this.keepTime();
    this.drones.forEach(({ body }, i) => this.links.move(i, body.x, body.y, body.z));
    this.links.update(geometry);
    this.network.advanceTo(this.clock.ticks);
    for (let i = 0; i < this.drones.length; i++) if (this.drones[i].alive) this.sense(geometry, i);
    this.extendHash();

    if (this.crashes.length === this.drones.length) this.endReason = 'all-crashed';
    else if (this.clock.expired) this.endReason = 'time';
    else if (this.clock.neverStarted) this.endReason = 'no-take-off';
    notifyTickListeners(this, byNode);
  }

  private nodeOf(name: string): number {
    const node = this.nodeNames.indexOf(name);
    if (node < 0) throw new InputError(unknownNode(this.scene, name));
    return node;
  }

  /** Messages go out over the links that the sender's last percept showed. */
  private accept(node: number, command: Command | undefined): void {
    if (command?.messages) {
      for (const message of command.messages) this.network.sendMessage(this.links, this.clock.ticks, node, message);
    }
    if (node === this.links.station || !this.drones[node].alive) return;
    this.drones[node].accept(command);
  }

  private fly(geometry: Geometry): void {
    const { drones } = this;
    for (let i = 0; i < drones.length; i++) if (drones[i].alive && drones[i].step(geometry)) this.crash(i, null);
    for (const [a, b] of this.collisions()) {
      if (drones[a].alive && drones[a].flight.airborne) this.crash(a, this.nodeNames[b]);
      if (drones[b].alive && drones[b].flight.airborne) this.crash(b, this.nodeNames[a]);
    }
  }

  /** The pairs of living drones that touched in the last control step. */
  private collisions(): [number, number][] {
    const { drones, contacts } = this;
    const pairs: [number, number][] = [];
    for (let a = 0; a < drones.length; a++) {
      if (!drones[a].alive) continue;
      for (let b = a + 1; b < drones.length; b++) if (drones[b].alive && contacts.collide(a, b)) pairs.push([a, b]);
    }
    return pairs;
  }

  private crash(index: number, other: string | null): void {
    const drone = this.drones[index];
    drone.kill();
    this.sensors[index].switchOff(drone.body.odometry());
    this.links.silence(index);
    this.network.silence(index, this.clock.ticks);
    this.scoreboard.crash(index);
    this.crashes.push({ name: drone.spec.name, timeS: this.timeS, position: drone.body.position, other });
  }

  private keepTime(): void {
    const { clock, drones } = this;
    if (clock.takeOffTick === null) {
      if (drones.some(({ body }) => startsClock(body.z, body.speedMps))) clock.takeOffTick = clock.ticks;
      return;
    }
    for (let i = 0; i < drones.length; i++) {
      if (drones[i].alive && drones[i].body.speedMps < MOVING_MPS) this.idleTicks[i]++;
    }
  }

  private sense(geometry: Geometry, index: number): void {
    const { links, scoreboard } = this;
    const { ticks } = this.clock;
    const { body, gimbal, triggered } = this.drones[index];
    const own = this.sensors[index];
    const truth = body.odometry();
    own.shutter.update(ticks, triggered);
    const best = scoreboard.drones[index].captured.scores;
    own.sightings = own.shutter.fired ? scoreCapture(this.scene, this.rigs[index], truth, gimbal.state(), best) : [];
    scoreboard.record(index, own.sightings);
    if (links.has(index, links.station)) scoreboard.deliver(index);
    if (own.measure(geometry, truth, ticks) && own.keyframes)
      this.network.sendKeyframe(links, ticks, index, own.keyframes);
  }

  private extendHash(): void {
    const { hash } = this;
    for (const { body, gimbal } of this.drones) {
      hash.add(body.x);
      hash.add(body.y);
      hash.add(body.z);
      hash.add(body.yawRad);
      hash.add(gimbal.pitch.angleRad);
      hash.add(gimbal.yaw.angleRad);
    }
    hash.add(this.scoreboard.q);
  }
}

function restingAt([x, y, z]: Vec3): Odometry {
  return { position: [x, y, z], orientation: [0, 0, 0, 1], yawRad: 0, velocity: [0, 0, 0], angularVelocity: [0, 0, 0] };
}
