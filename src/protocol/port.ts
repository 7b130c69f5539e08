import { Arena, KernelObject, type Address } from '../core/arena.js';
import { normalize } from '../core/vector.js';
import type { Command } from './command.js';
import { Mail } from './mail.js';
import type { Message, OutgoingMessage } from './message.js';
import type { Detection, GimbalState, Keyframe, Neighbor, Percept } from './percept.js';
import type { Briefing } from './policy.js';
import {
  readControls,
  readGimbal,
  readOdometry,
  readScan,
  writeControls,
  writeGimbal,
  writeOdometry,
  writeScan,
} from './readings.js';
import { rosterForKernel } from './roster.js';

/** The fields of the kernel's `Port` and `Percept`, in 32-bit words, and the first of the percept's in 64-bit ones. */
const PORT = { controls: 0, outbox: 1, percept: 2 };
const DOUBLE = { timeS: 0, timeLeftS: 1, undeliveredScore: 2 };
const WORD = { neighbors: 6, stationLinked: 7, cameraFired: 8, commandRejected: 9 };
const PART = { gimbal: 10, scan: 11, detections: 12, messages: 13, odometry: 14, odometries: 15 };
/** In bytes, after a detection's position and normal. */
const DETECTION_SCORE = 32;

interface Calls {
  newPort(index: number): Address;
  nextDetection(detections: Address): Address;
}

/**
 * All that joins a node to the world, in the kernel's memory: its percept and its command. In a mission's own arena the
 * simulator writes the one and reads the other in place. Elsewhere they are copied from and to plain objects.
 */
export class Port extends KernelObject<Calls> {
  readonly mail: Mail;
  private readonly percept: Address;
  /** The percept that was last copied in. */
  private loaded: Percept | null = null;

  constructor(
    arena: Arena,
    address: Address,
    /** The drones in fleet order, and then the station. */
    private readonly names: readonly string[],
    /** Whether it is a mission's. */
    readonly inPlace: boolean,
  ) {
    super(arena, address);
    this.mail = new Mail(arena, names);
    this.percept = arena.field(address, PORT.percept);
  }

  /** For a node with an arena of its own. */
  static apart(briefing: Briefing): Port {
    const arena = new Arena();
    const names = [...briefing.fleet, briefing.station].map(({ name }) => name);
    const address = arena.build(rosterForKernel(briefing), () =>
      (arena.exports as Calls).newPort(names.indexOf(briefing.self)),
    );
    return new Port(arena, address, names, false);
  }

  get odometry(): Percept['odometry'] {
    return readOdometry(this.arena, this.field(PART.odometry));
  }

  get gimbal(): GimbalState {
    return readGimbal(this.arena, this.field(PART.gimbal));
  }

  get stationLinked(): boolean {
    return this.field(WORD.stationLinked) !== 0;
  }

  set undeliveredScore(score: number) {
    this.arena.f64[(this.percept >> 3) + DOUBLE.undeliveredScore] = score;
  }

  /** The present percept, as a new object. */
  read(): Percept {
    const { arena, names } = this;
    const at = this.percept >> 3;
    const neighbors: Neighbor[] = [];
    for (let drone = 0, linked = this.field(WORD.neighbors); linked !== 0; drone++, linked >>>= 1) {
      if (linked & 1) neighbors.push({ name: names[drone], odometry: readOdometry(arena, this.odometryOf(drone)) });
    }
    const messages: Message[] = [];
    const keyframes: Keyframe[] = [];
    for (const address of arena.pooled(this.field(PART.messages))) {
      const content = this.mail.received(address);
      if ('topic' in content) messages.push(content);
      else keyframes.push(content);
    }
    return {
      timeS: arena.f64[at + DOUBLE.timeS],
      timeLeftS: arena.f64[at + DOUBLE.timeLeftS],
      odometry: this.odometry,
      gimbal: this.gimbal,
      neighbors,
      stationLinked: this.stationLinked,
      scan: readScan(arena, this.field(PART.scan)),
      keyframes,
      cameraFired: this.field(WORD.cameraFired) !== 0,
      detections: arena.pooled(this.field(PART.detections)).map((address) => this.detection(address)),
      undeliveredScore: arena.f64[at + DOUBLE.undeliveredScore],
      messages,
      commandRejected: this.field(WORD.commandRejected) !== 0,
    };
  }

  /** Makes the kernel see a percept. `ifNew` skips the one that it has already. */
  load(percept: Percept, ifNew = false): void {
    if (this.inPlace || (ifNew && percept === this.loaded)) return;
    this.loaded = percept;
    const { arena, mail } = this;
    const { f64, i32 } = arena;
    f64[(this.percept >> 3) + DOUBLE.timeS] = percept.timeS;
    f64[(this.percept >> 3) + DOUBLE.timeLeftS] = percept.timeLeftS;
    this.undeliveredScore = percept.undeliveredScore;
    writeOdometry(arena, this.field(PART.odometry), percept.odometry, percept.odometry.yawRad);
    writeGimbal(arena, this.field(PART.gimbal), percept.gimbal);
    let neighbors = 0;
    for (const { name, odometry } of percept.neighbors) {
      const drone = this.names.indexOf(name);
      if (drone < 0 || drone === this.names.length - 1) continue;
      neighbors |= 1 << drone;
      writeOdometry(arena, this.odometryOf(drone), odometry, odometry.yawRad);
    }
    const at = this.percept >> 2;
    i32[at + WORD.neighbors] = neighbors;
    i32[at + WORD.stationLinked] = Number(percept.stationLinked);
    i32[at + WORD.cameraFired] = Number(percept.cameraFired);
    writeScan(arena, this.field(PART.scan), percept.scan);
    const detections = arena.emptyPool(this.field(PART.detections));
    for (const detection of percept.detections) this.writeDetection(this.calls.nextDetection(detections), detection);
    const inbox = arena.emptyPool(this.field(PART.messages));
    for (const message of percept.messages) mail.addReceived(inbox, message);
    for (const keyframe of percept.keyframes) mail.addKeyframe(inbox, keyframe);
  }

  /** Writes all of a command but its messages. */
  control(command: Command): void {
    writeControls(this.arena, this.arena.field(this.address, PORT.controls), command);
  }

  /** Adds a message to the outbox. */
  post(message: OutgoingMessage): void {
    this.mail.add(this.arena.field(this.address, PORT.outbox), message);
  }

  /** Empties the outbox. */
  takeMessages(): OutgoingMessage[] {
    const outbox = this.arena.field(this.address, PORT.outbox);
    const messages = this.arena.pooled(outbox).map((address) => this.mail.outgoing(address));
    this.arena.emptyPool(outbox);
    return messages;
  }

  /** The command that the kernel has written. */
  takeCommand(): Command {
    const { flight, gimbal, trigger } = readControls(this.arena, this.arena.field(this.address, PORT.controls));
    return { flight, gimbal, trigger, messages: this.takeMessages() };
  }

  private field(index: number): number {
    return this.arena.field(this.percept, index);
  }

  private odometryOf(drone: number): Address {
    return this.arena.field(this.field(PART.odometries), drone);
  }

  private detection(address: Address): Detection {
    const { arena } = this;
    const score = arena.f64[(address + DETECTION_SCORE) >> 3];
    return { position: arena.vector(address), normal: normalize(arena.vector(address, 1)), score };
  }

  private writeDetection(address: Address, { position, normal, score }: Detection): void {
    this.arena.f32.set(position, address >> 2);
    this.arena.f32.set(normal, (address >> 2) + 4);
    this.arena.f64[(address + DETECTION_SCORE) >> 3] = score;
  }
}
