import { length, scale } from '../../core/vector.js';
import type { Keyframe, Percept } from '../../protocol/percept.js';
import { ownSpec, type Briefing } from '../../protocol/policy.js';
import type { DroneSpec } from '../../protocol/specs.js';
import { cameraPosition, CameraView } from '../inspection/camera-view.js';
import { cellCount, cellOf, type Grid } from './grid.js';
import { cellsAlong, cellsHit, markAlong, raysOfKeyframe } from './rays.js';
import { FREE, INSPECTED, OCCUPIED, VoxelMap } from './voxel-map.js';

/** The frame is sampled on a lattice, and each capture takes a different share of it. */
const FRAME_COLUMNS = 13;
const FRAME_ROWS = 9;
const FRAME_INTERLACE = 5;
/** The least blur score at which a cell counts as inspected. */
const SHARP = 0.7;
/** An own scan marks free space up to here, and surfaces at any range. Further out its rays are cells apart. */
const FREE_RANGE_M = 20;

interface Carving {
  readonly free: Int32Array;
  readonly occupied: Int32Array;
}

/** Every receiver of a keyframe has the same grid, so the first one carves it for all. */
const carvings = new WeakMap<Keyframe, Carving>();
let listed = new Uint8Array(0);

function carve(grid: Grid, keyframe: Keyframe): Carving {
  if (listed.length < cellCount(grid)) listed = new Uint8Array(cellCount(grid));
  const free: number[] = [];
  const occupied: number[] = [];
  for (const rays of raysOfKeyframe(keyframe)) {
    const crossed = cellsAlong(grid, rays, Infinity);
    for (let i = 0; i < crossed.length; i++) {
      if (listed[crossed[i]]) continue;
      listed[crossed[i]] = 1;
      free.push(crossed[i]);
    }
    for (const cell of cellsHit(grid, rays)) if (cell >= 0) occupied.push(cell);
  }
  for (let i = 0; i < free.length; i++) listed[free[i]] = 0;
  const carving = { free: new Int32Array(free), occupied: new Int32Array(occupied) };
  carvings.set(keyframe, carving);
  return carving;
}

/** Builds a drone's voxel map from its own scans and images and the keyframes that reach it. It sends nothing. */
export class Mapper {
  readonly map: VoxelMap;
  private readonly spec: DroneSpec;
  private readonly view: CameraView;
  private captures = 0;

  constructor(briefing: Briefing) {
    this.map = new VoxelMap(briefing);
    this.spec = ownSpec(briefing);
    this.view = new CameraView(this.spec.camera);
  }

  update(percept: Percept): void {
    const { grid } = this.map;
    if (percept.scan && this.spec.lidar) {
      markAlong(grid, percept.scan, Math.min(FREE_RANGE_M, this.spec.lidar.maxRangeM), this.map.cells, FREE);
      this.mark(cellsHit(grid, percept.scan), OCCUPIED);
    }
    for (const keyframe of percept.keyframes) {
      const { free, occupied } = carvings.get(keyframe) ?? carve(grid, keyframe);
      this.mark(free, FREE);
      this.mark(occupied, OCCUPIED);
    }
    for (const { position, score } of percept.detections) {
      const cell = cellOf(grid, position);
      if (cell >= 0) this.map.cells[cell] |= score >= SHARP ? OCCUPIED | INSPECTED : OCCUPIED;
    }
    if (percept.cameraFired) this.markFrame(percept);
  }

  private mark(list: Int32Array, flag: number): void {
    const { cells } = this.map;
    for (let i = 0; i < list.length; i++) if (list[i] >= 0 && (cells[list[i]] & flag) === 0) cells[list[i]] |= flag;
  }

  private markFrame(percept: Percept): void {
    const { view, map } = this;
    view.follow(percept);
    const origin = cameraPosition(percept.odometry, this.spec.camera);
    for (let i = this.captures++ % FRAME_INTERLACE; i < FRAME_COLUMNS * FRAME_ROWS; i += FRAME_INTERLACE) {
      const left = ((2 * (i % FRAME_COLUMNS) + 1) / FRAME_COLUMNS - 1) * view.tanHalfWidth;
      const up = ((2 * Math.floor(i / FRAME_COLUMNS) + 1) / FRAME_ROWS - 1) * view.tanHalfHeight;
      const reach = scale(view.rayThrough(left, up), view.sharpDepthM);
      if (view.sharpness(reach[0], reach[1], reach[2]) < SHARP) continue;
      const rangeM = length(reach);
      const cell = map.firstOccupied(origin, reach[0] / rangeM, reach[1] / rangeM, reach[2] / rangeM, rangeM);
      if (cell >= 0) map.cells[cell] |= INSPECTED;
    }
  }
}
