import type { Vec3 } from '../core/vector.js';
import { newBlockerHint, type Geometry } from '../geometry/geometry.js';
import type { DroneSpec, StationSpec } from '../protocol/specs.js';
import { Antenna, hasLink } from './line-of-sight.js';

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
