import type { Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { CameraSpec } from '../../src/protocol/specs.js';
import { cameraPosition, CameraModel } from '../inspection/camera-model.js';
import type { VoxelMap } from './voxel-map.js';

/** The frame is sampled on a lattice, and each capture takes a different share of it. */
const FRAME_COLUMNS = 13;
const FRAME_ROWS = 9;
const FRAME_INTERLACE = 5;
/** The least blur score at which a cell counts as inspected. */
const SHARP = 0.7;
const ROUNDING_CELLS = 0.01;

/** Scratch space: two corners. */
const box = new Float64Array(6);

/** Marks the occupied voxels of which a drone has taken a sharp, close image. */
export class InspectionMarker {
  private readonly view: CameraModel;
  private captures = 0;

  constructor(
    private readonly map: VoxelMap,
    private readonly camera: CameraSpec,
  ) {
    this.view = new CameraModel(camera);
  }

  /** Call it once the map has the percept's surfaces. `news` gets the address of each voxel that is newly inspected. */
  update(percept: Percept, news?: number[]): void {
    const { occupied } = this.map;
    for (const { position, score } of percept.detections) {
      const address = occupied.addressAt(position[0], position[1], position[2]);
      if (score >= SHARP && address >= 0 && occupied.bitAt(address) === 1) this.mark(address, news);
    }
    if (percept.cameraFired) this.markFrame(percept, news);
  }

  private mark(address: number, news?: number[]): void {
    if (this.map.addInspected(address)) news?.push(address);
  }

  /** Tests the box around the part of the view that is sharp. */
  private mayShowSurface(camera: Vec3): boolean {
    const { view, map } = this;
    const { origin, cellM } = map.grid;
    const ahead = view.rayThrough(0, 0);
    const side = view.rayThrough(view.tanHalfWidth, 0);
    const top = view.rayThrough(0, view.tanHalfHeight);
    const depth = view.sharpDepthM / cellM;
    for (let axis = 0; axis < 3; axis++) {
      const start = (camera[axis] - origin[axis]) / cellM;
      const spread = Math.abs(side[axis] - ahead[axis]) + Math.abs(top[axis] - ahead[axis]);
      box[axis] = start + Math.min(0, depth * (ahead[axis] - spread)) - ROUNDING_CELLS;
      box[axis + 3] = start + Math.max(0, depth * (ahead[axis] + spread)) + ROUNDING_CELLS;
    }
    return map.mayHaveSurface(box[0], box[1], box[2], box[3], box[4], box[5]);
  }

  private markFrame(percept: Percept, news?: number[]): void {
    const { view, map } = this;
    const share = this.captures++ % FRAME_INTERLACE;
    const origin = cameraPosition(percept.odometry, this.camera);
    view.follow(percept);
    if (!this.mayShowSurface(origin)) return;
    for (let i = share; i < FRAME_COLUMNS * FRAME_ROWS; i += FRAME_INTERLACE) {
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
      if (address >= 0) this.mark(address, news);
    }
  }
}
