import type { Keyframe, Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { cameraPosition, CameraModel } from '../inspection/camera-model.js';
import { CellSet } from './cell-set.js';
import { carve, HIT_LENGTH, hitsOf, raysOfKeyframe } from './rays.js';
import { VoxelMap } from './voxel-map.js';

/** The frame is sampled on a lattice, and each capture takes a different share of it. */
const FRAME_COLUMNS = 13;
const FRAME_ROWS = 9;
const FRAME_INTERLACE = 5;
/** The least blur score at which a cell counts as inspected. */
const SHARP = 0.7;
/** An own scan marks free space up to here, and surfaces at any range. Further out its rays are cells apart. */
const FREE_RANGE_M = 20;

interface Carving {
  /** Pairs of a word's index and its bits. */
  readonly free: number[];
  /** Addresses. */
  readonly occupied: number[];
}

/** Every receiver of a keyframe has the same grid, so the first one carves it for all. */
const carvings = new WeakMap<Keyframe, Carving>();
/** Scratch space, all zeros between calls. */
let spareWords = new Int32Array(0);

function carvingOf(map: VoxelMap, keyframe: Keyframe): Carving {
  const { grid } = map;
  const { length } = map.free.words;
  if (spareWords.length < length) spareWords = new Int32Array(length);
  const scratch = new CellSet(grid, spareWords);
  const free: number[] = [];
  const occupied: number[] = [];
  for (const rays of raysOfKeyframe(keyframe)) {
    const words = carve(scratch, rays, Infinity);
    for (let i = 0; i < words.length; i++) free.push(words[i], 0);
    const hits = hitsOf(grid, rays);
    for (let i = 0; i < hits.length; i += HIT_LENGTH)
      occupied.push(scratch.address(hits[i + 1], hits[i + 2], hits[i + 3]));
  }
  for (let i = 0; i < free.length; i += 2) {
    free[i + 1] = scratch.words[free[i]];
    scratch.words[free[i]] = 0;
  }
  carvings.set(keyframe, { free, occupied });
  return { free, occupied };
}

/** Builds a drone's voxel map from its own scans and images and the keyframes that reach it. It sends nothing. */
export class Mapper {
  readonly map: VoxelMap;
  private readonly spec: DroneSpec;
  private readonly view: CameraModel;
  private captures = 0;

  constructor(briefing: Briefing) {
    this.map = new VoxelMap(briefing);
    this.spec = ownSpec(briefing);
    this.view = new CameraModel(this.spec.camera);
  }

  /** Adds a tick's scan, keyframes and image to the map. Give it every percept. */
  update(percept: Percept): void {
    const { grid, free, occupied } = this.map;
    if (percept.scan && this.spec.lidar) {
      carve(free, percept.scan, Math.min(FREE_RANGE_M, this.spec.lidar.maxRangeM));
      const hits = hitsOf(grid, percept.scan);
      for (let i = 0; i < hits.length; i += HIT_LENGTH)
        this.map.addOccupied(occupied.address(hits[i + 1], hits[i + 2], hits[i + 3]));
    }
    for (const keyframe of percept.keyframes) this.merge(carvings.get(keyframe) ?? carvingOf(this.map, keyframe));
    for (const { position, score } of percept.detections) {
      const address = occupied.addressAt(position[0], position[1], position[2]);
      if (address < 0) continue;
      this.map.addOccupied(address);
      if (score >= SHARP) this.map.addInspected(address);
    }
    if (percept.cameraFired) this.markFrame(percept);
  }

  private merge({ free, occupied }: Carving): void {
    const { words } = this.map.free;
    for (let i = 0; i < free.length; i += 2) words[free[i]] |= free[i + 1];
    for (let i = 0; i < occupied.length; i++) this.map.addOccupied(occupied[i]);
  }

  private markFrame(percept: Percept): void {
    const { view, map } = this;
    view.follow(percept);
    const origin = cameraPosition(percept.odometry, this.spec.camera);
    for (let i = this.captures++ % FRAME_INTERLACE; i < FRAME_COLUMNS * FRAME_ROWS; i += FRAME_INTERLACE) {
      const left = ((2 * (i % FRAME_COLUMNS) + 1) / FRAME_COLUMNS - 1) * view.tanHalfWidth;
      const up = ((2 * Math.floor(i / FRAME_COLUMNS) + 1) / FRAME_ROWS - 1) * view.tanHalfHeight;
      const ray = view.rayThrough(left, up);
      const depthM = view.sharpDepthM;
      if (view.sharpness(ray[0] * depthM, ray[1] * depthM, ray[2] * depthM) < SHARP) continue;
      const stretch = Math.sqrt(1 + left * left + up * up);
      const address = map.occupied.firstAlong(
        origin,
        ray[0] / stretch,
        ray[1] / stretch,
        ray[2] / stretch,
        stretch * depthM,
      );
      if (address >= 0) map.addInspected(address);
    }
  }
}
