import { z } from 'zod';
import { boundsOf, boxCorners } from '../../src/core/box.js';
import { radians } from '../../src/core/scalar.js';
import { cross, dot, lerp, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import { SUPERSAMPLING } from './raster.js';

const side = z.int().min(16).max(4096);

export const renderOptionsSchema = z.strictObject({
  width: side.default(800),
  height: side.default(600),
  /** Where the viewer stands, anticlockwise from the x axis. */
  azimuthDeg: z.number().default(-60),
  /** 90 looks straight down. */
  elevationDeg: z.number().min(0).max(90).default(22),
  /** 1 fits the whole scene. */
  zoom: z.number().min(0.1).max(100).default(1),
  /** The world position at the middle of the picture. By default the middle of the scene. */
  target: z.tuple([z.number(), z.number(), z.number()]).readonly().optional(),
  boxes: z.boolean().default(true),
  points: z.boolean().default(true),
});
/** The size and the point of view of a picture. */
export type RenderOptions = z.input<typeof renderOptionsSchema>;
export type ViewAngles = z.output<typeof renderOptionsSchema>;

/** The share of the frame that the scene fills. */
const FILL = 0.92;

function* landmarks({ triangles, fleet, station, boxes }: Scene, view: ViewAngles): Generator<Vec3> {
  yield* [station.position, ...fleet.map((drone) => drone.start), ...(view.boxes ? boxes.flatMap(boxCorners) : [])];
  for (let i = 0; i < triangles.length / 3; i++) if (triangles[3 * i + 2] > GROUND_BAND_M) yield vectorAt(triangles, i);
}

/** An orthographic view that frames a scene, so that lengths compare across the picture. */
export class Projection {
  /** Unit world vectors. */
  readonly right: Vec3;
  readonly up: Vec3;
  readonly towardsViewer: Vec3;
  readonly samplesPerM: number;
  private readonly middle: Vec3;

  constructor(
    scene: Scene,
    private readonly view: ViewAngles,
  ) {
    const [azimuth, elevation] = [radians(view.azimuthDeg), radians(view.elevationDeg)];
    const level = Math.cos(elevation);
    this.towardsViewer = [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation)];
    this.right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
    this.up = cross(this.towardsViewer, this.right);
    const { min, max } = boundsOf(this.turnAll(landmarks(scene, view)), 1);
    const fit = Math.min(view.width / (max[0] - min[0]), view.height / (max[1] - min[1]));
    this.samplesPerM = SUPERSAMPLING * FILL * view.zoom * fit;
    this.middle = view.target ? this.turn(view.target) : lerp(min, max, 0.5);
  }

  /** The place of a world point on the raster, moved `nearerM` towards the viewer. */
  project(point: Vec3, nearerM = 0): Vec3 {
    const [x, y, depthM] = this.turn(point);
    return [
      (SUPERSAMPLING * this.view.width) / 2 + this.samplesPerM * (x - this.middle[0]),
      (SUPERSAMPLING * this.view.height) / 2 + this.samplesPerM * (y - this.middle[1]),
      depthM - nearerM,
    ];
  }

  private turn(point: Vec3): Vec3 {
    return [dot(point, this.right), -dot(point, this.up), -dot(point, this.towardsViewer)];
  }

  private *turnAll(points: Iterable<Vec3>): Generator<Vec3> {
    for (const point of points) yield this.turn(point);
  }
}
