import { enter, enterItem, given, givenPart, leave } from '../../core/kernel/host';
import { Flight } from '../../flight/kernel/flight';
import { MOVING_MPS, secondsOf } from '../../protocol/constants';
import { Controls } from '../../protocol/kernel/command';
import { Odometry, Percept } from '../../protocol/kernel/percept';
import { Port } from '../../protocol/kernel/port';
import { Roster } from '../../protocol/kernel/specs';
import { KEYFRAME } from '../../protocol/topics';
import { Antenna, LinkTable } from '../../radio/kernel/links';
import { RadioNetwork } from '../../radio/kernel/network';
import { InterestPoints } from '../../scoring/kernel/camera';
import { Member } from './member';
import { TrajectoryHash } from './trajectory-hash';

/** What `crashes` gives as the other drone for a crash into the structure. */
const STRUCTURE = -1;

/** The bodies, sensors and radio of a mission. `../mission.ts` keeps its clock and its score, and runs its ticks. */
export class Mission {
  /** Of the drones in fleet order, and then of the station. */
  readonly ports: Port[] = [];
  readonly members: Member[] = [];
  readonly links: LinkTable;
  readonly network: RadioNetwork;
  /** Of the last control step: each drone that crashed, followed by what it hit. */
  readonly crashes: i32[] = [];
  readonly hash: TrajectoryHash = new TrajectoryHash();
  /** What each node was told in the last tick. */
  readonly commanded: Controls[] = [];
  ticks: i32 = 0;

  constructor() {
    const roster = givenPart<Roster>('roster');
    const antennas = antennasOf(roster);
    enter('radio');
    const links = new LinkTable(antennas, given('rangeM'));
    this.links = links;
    this.network = new RadioNetwork(links);
    leave();

    const count = roster.fleet.length;
    const odometries = new StaticArray<Odometry>(count + 1);
    for (let node = 0; node <= count; node++) {
      odometries[node] = new Odometry();
      this.ports.push(new Port(new Percept(odometries[node], odometries), roster, node));
      this.commanded.push(new Controls());
    }
    odometries[count].x = roster.station.position.x;
    odometries[count].y = roster.station.position.y;
    odometries[count].z = roster.station.position.z;
    const points = givenPart<InterestPoints>('points');
    enter('members');
    for (let i = 0; i < count; i++) {
      enterItem(i);
      this.members.push(new Member(this.ports[i], points));
      this.members[i].sensors.measure(0);
      leave();
    }
    leave();
    links.update();
    this.brief(roster.budgetS);
  }

  /** Takes the commands that wait in the ports. Messages go out over the links that the sender's last percept showed. */
  accept(): void {
    for (let node = 0; node < this.ports.length; node++) {
      const port = this.ports[node];
      for (let i = 0; i < port.outbox.length; i++) this.network.send(this.ticks, node, port.outbox[i]);
      if (this.isFlying(node)) this.members[node].drone.accept(port.controls);
      this.commanded[node].copy(port.controls);
      port.outbox.clear();
      port.controls.clear();
    }
    this.ticks++;
  }

  /** One control step. */
  fly(): void {
    const count = this.members.length;
    this.crashes.length = 0;
    for (let i = 0; i < count; i++) if (this.isFlying(i) && this.members[i].drone.step()) this.crash(i, STRUCTURE);
    // All pairs are judged before any of them is taken out.
    const before = this.crashes.length;
    for (let a = 0; a < count; a++) {
      for (let b = a + 1; b < count && this.isFlying(a); b++) {
        if (!this.isFlying(b) || !this.flightOf(a).collides(this.flightOf(b))) continue;
        this.noteHit(a, b, before);
        this.noteHit(b, a, before);
      }
    }
    for (let i = before; i < this.crashes.length; i += 2) this.takeOut(this.crashes[i]);
  }

  /** Tests the links, delivers what is due, and reads the sensors. Returns a bit for each drone that has sightings. */
  sense(timeLeftS: f64, clockRuns: bool): u32 {
    const links = this.links;
    for (let i = 0; i < this.members.length; i++) {
      const flight = this.flightOf(i);
      links.antennas[i].moveTo(flight.pose.x, flight.pose.y, flight.pose.z);
      if (clockRuns && this.isFlying(i) && flight.velocity.length < MOVING_MPS) this.members[i].drone.idleTicks++;
    }
    links.update();
    this.network.advanceTo(this.ticks);
    let sighted: u32 = 0;
    for (let i = 0; i < this.members.length; i++) {
      if (!this.isFlying(i)) continue;
      sighted |= u32(this.members[i].sense(this.ticks)) << i;
      // The clouds are thinned only if someone can receive them.
      const keyframes = this.members[i].sensors.keyframes;
      if (keyframes && keyframes.made && this.network.reach(this.ticks, i, KEYFRAME))
        this.network.send(this.ticks, i, keyframes.thin());
    }
    this.brief(timeLeftS);
    return sighted;
  }

  extendHash(q: f64): void {
    const hash = this.hash;
    for (let i = 0; i < this.members.length; i++) {
      const pose = this.flightOf(i).pose;
      hash.add(pose.x);
      hash.add(pose.y);
      hash.add(pose.z);
      hash.add(pose.yawRad);
      hash.add(this.ports[i].percept.gimbal.pitchRad);
      hash.add(this.ports[i].percept.gimbal.yawRad);
    }
    hash.add(q);
  }

  /** Writes the parts of each percept that no sensor does. */
  private brief(timeLeftS: f64): void {
    const station = this.members.length;
    for (let node = 0; node <= station; node++) {
      const percept = this.ports[node].percept;
      percept.timeS = secondsOf(this.ticks);
      percept.timeLeftS = timeLeftS;
      percept.neighbors = u32(this.links.linked[node] & ((u64(1) << station) - 1));
      percept.stationLinked = i32(node == station || this.links.has(node, station));
      if (node < station) percept.commandRejected = this.members[node].drone.commandRejected;
      if (node == station || this.isFlying(node)) this.network.collect(node, this.ticks, percept.messages);
      else percept.messages.clear();
    }
  }

  private isFlying(node: i32): bool {
    return node < this.members.length && this.members[node].drone.alive != 0;
  }

  private flightOf(drone: i32): Flight {
    return this.members[drone].drone.flight;
  }

  private noteHit(drone: i32, other: i32, from: i32): void {
    for (let i = from; i < this.crashes.length; i += 2) if (this.crashes[i] == drone) return;
    if (!this.flightOf(drone).airborne) return;
    this.crashes.push(drone);
    this.crashes.push(other);
  }

  private crash(drone: i32, other: i32): void {
    this.crashes.push(drone);
    this.crashes.push(other);
    this.takeOut(drone);
  }

  private takeOut(drone: i32): void {
    this.members[drone].crash();
    this.links.silence(drone);
    this.network.silence(drone, this.ticks);
  }
}

function antennasOf(roster: Roster): Antenna[] {
  const antennas: Antenna[] = [];
  for (let i = 0; i < roster.fleet.length; i++) {
    const start = roster.fleet[i].start;
    antennas.push(new Antenna(roster.fleet[i].antennaOffsetM).moveTo(start.x, start.y, start.z));
  }
  const position = roster.station.position;
  antennas.push(new Antenna(roster.station.antennaOffsetM).moveTo(position.x, position.y, position.z));
  return antennas;
}
