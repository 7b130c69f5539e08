import {
  add,
  addScaled,
  length,
  normalize,
  scale,
  subtract,
  vec,
  Vec,
  xOf,
  yOf,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { Percept } from '../../../src/protocol/kernel/percept';
import { CameraSpec } from '../../../src/protocol/kernel/specs';
import { CameraModel, cameraPosition } from './camera-model';
import { VoxelMap } from './voxel-map';

/** The frame is sampled on a lattice, and each capture takes a different share of it. */
const FRAME_COLUMNS = 13;
const FRAME_ROWS = 9;
const FRAME_INTERLACE = 5;
/** The least blur score at which a cell counts as inspected. */
const SHARP = 0.7;
const ROUNDING_M: f32 = 0.01;

/** Marks the occupied voxels of which a drone has taken a sharp, close image. */
export class InspectionMarker {
  private readonly view: CameraModel;
  /** The lattice at the sharp depth, in the camera's frame. */
  private readonly lattice: Vec[] = [];
  private captures: i32 = 0;

  constructor(
    private readonly map: VoxelMap,
    camera: CameraSpec,
  ) {
    this.view = new CameraModel(camera, 1);
    for (let i = 0; i < FRAME_COLUMNS * FRAME_ROWS; i++) {
      const left = (f64(2 * (i % FRAME_COLUMNS) + 1) / FRAME_COLUMNS - 1) * camera.tanHalfWidth;
      const up = (f64(2 * (i / FRAME_COLUMNS) + 1) / FRAME_ROWS - 1) * camera.tanHalfHeight;
      this.lattice.push(scale(vec(1, left, up), camera.sharpDepthM));
    }
  }

  /** Call it once the map has the percept's surfaces. */
  update(percept: Percept): void {
    const occupied = this.map.occupied;
    for (let i = 0; i < percept.detections.length; i++) {
      const detection = percept.detections[i];
      if (detection.score < SHARP || !occupied.holds(detection.position)) continue;
      this.map.addInspected(occupied.addressAt(detection.position), 0);
    }
    if (percept.cameraFired) this.markFrame(percept);
  }

  /** Tests the box around the part of the view that is sharp. */
  private mayShowSurface(origin: Vec): bool {
    const view = this.view;
    const depthM = view.camera.sharpDepthM;
    const ahead = scale(view.forward, depthM);
    const spread = addScaled(
      scale(f32x4.abs(view.left), depthM * view.tanHalfWidth),
      f32x4.abs(view.up),
      depthM * view.tanHalfHeight,
    );
    const margin = f32x4.splat(ROUNDING_M);
    return this.map.mayHaveSurface(
      subtract(add(origin, f32x4.pmin(zero(), subtract(ahead, spread))), margin),
      add(add(origin, f32x4.pmax(zero(), add(ahead, spread))), margin),
    );
  }

  private markFrame(percept: Percept): void {
    const view = this.view;
    const share = this.captures++ % FRAME_INTERLACE;
    const origin = cameraPosition(percept.odometry, view.camera);
    view.follow(percept.odometry, percept.gimbal);
    if (!this.mayShowSurface(origin)) return;
    for (let i = share; i < FRAME_COLUMNS * FRAME_ROWS; i += FRAME_INTERLACE) {
      const place = this.lattice[i];
      if (view.sharpnessAt(place) < SHARP) continue;
      const ray = addScaled(addScaled(scale(view.forward, xOf(place)), view.left, yOf(place)), view.up, zOf(place));
      const address = this.map.occupied.firstAlong(origin, normalize(ray), length(ray));
      if (address >= 0) this.map.addInspected(address, 0);
    }
  }
}
