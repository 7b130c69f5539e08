import { distance, type Vec3 } from '../core/vector.js';
import { newBlockerHint, type Geometry } from '../geometry/geometry.js';
import type { DroneSpec, StationSpec } from '../protocol/specs.js';

const LOWEST_ANTENNA_M = 0.1;
/** A surface within this distance of the far antenna does not block a link. */
const END_GAP_M = 0.1;

/** A node's centre, and its six antenna points as a flat x, y, z list. */
export class Antenna {
  position: Vec3 = [0, 0, 0];
  readonly points = new Float64Array(18);

  constructor(
    private readonly offsetM: number,
    position: Vec3,
  ) {
    this.moveTo(position);
  }

  moveTo(position: Vec3): void {
    const { points, offsetM } = this;
    this.position = position;
    for (let i = 0; i < 18; i += 3) {
      points[i] = position[0];
      points[i + 1] = position[1];
      points[i + 2] = position[2];
    }
    // Up, +x, −x, +y, −y and down. The top one is the likeliest to be in the clear, so it is tried first.
    points[2] += offsetM;
    points[3] += offsetM;
    points[6] -= offsetM;
    points[10] += offsetM;
    points[13] -= offsetM;
    points[17] = Math.max(LOWEST_ANTENNA_M, position[2] - offsetM);
  }
}

/** Whether two nodes have a link. `first` is the one listed first: the station, or else the earlier in the fleet. */
export function hasLink(
  geometry: Geometry,
  first: Antenna,
  second: Antenna,
  rangeM: number | null,
  hint?: Int32Array,
): boolean {
  if (rangeM !== null && distance(first.position, second.position) > rangeM) return false;
  return geometry.anySegmentClear(first.points, second.points, END_GAP_M, hint);
}

/** Who can reach whom. Nodes are numbered in fleet order, and the station comes last. */
export class LinkTable {
  readonly station: number;
  private readonly antennas: Antenna[];
  /** For nodes a and b, at a·nodes + b and at b·nodes + a. */
  private readonly linked: Uint8Array;
  private readonly hints: Int32Array[];
  private readonly moved: boolean[];
  private readonly silent: boolean[];

  constructor(
    fleet: readonly DroneSpec[],
    station: StationSpec,
    private readonly rangeM: number | null,
  ) {
    this.station = fleet.length;
    this.antennas = fleet.map((drone) => new Antenna(drone.antennaOffsetM, drone.start));
    this.antennas.push(new Antenna(station.antennaOffsetM, station.position));
    const nodes = this.antennas.length;
    this.linked = new Uint8Array(nodes * nodes);
    this.hints = Array.from({ length: (nodes * (nodes - 1)) / 2 }, newBlockerHint);
    this.moved = this.antennas.map(() => true);
    this.silent = this.antennas.map(() => false);
  }

  has(a: number, b: number): boolean {
    return this.linked[a * this.antennas.length + b] === 1;
  }

  move(node: number, x: number, y: number, z: number): void {
    const antenna = this.antennas[node];
    const old: Vec3 = antenna.position;
    if (old[0] === x && old[1] === y && old[2] === z) return;
    antenna.moveTo([x, y, z]);
    this.moved[node] = true;
  }

  /** Ends all links of a node for good. */
  silence(node: number): void {
    this.silent[node] = true;
    for (let other = 0; other < this.antennas.length; other++) this.set(node, other, false);
  }

  /** Tests the pairs of which a node has moved. */
  update(geometry: Geometry): void {
    const { antennas, moved, silent } = this;
    for (let a = 0, pair = 0; a < antennas.length; a++) {
      for (let b = a + 1; b < antennas.length; b++, pair++) {
        if (silent[a] || silent[b] || !(moved[a] || moved[b])) continue;
        const fromStation = b === this.station;
        const first = antennas[fromStation ? b : a];
        const second = antennas[fromStation ? a : b];
        this.set(a, b, hasLink(geometry, first, second, this.rangeM, this.hints[pair]));
      }
      moved[a] = false;
    }
  }

  private set(a: number, b: number, linked: boolean): void {
    const nodes = this.antennas.length;
    this.linked[a * nodes + b] = this.linked[b * nodes + a] = linked ? 1 : 0;
  }
}
