import { PNG } from 'pngjs';
import { parseWith } from '../../files/validate.js';
import { clamp } from '../../src/core/scalar.js';
import { dot, vectorAt, type Vec3 } from '../../src/core/vector.js';
import type { Scene } from '../../src/mission/scene.js';
import type { Role } from '../../src/protocol/specs.js';
import { drawBackdrop } from './backdrop.js';
import { PALETTE, scoreColour } from './palette.js';
import { Projection, renderOptionsSchema, type RenderOptions, type ViewAngles } from './projection.js';
import { SUPERSAMPLING, type Colour, type Raster } from './raster.js';

export type { RenderOptions };

/** Rows from the top, with three bytes a pixel: red, green and blue. */
export interface RgbImage {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

/** A moment of a mission. */
export interface RenderState {
  /** By default, the fleet at its starts. */
  readonly drones?: readonly { readonly role: Role; readonly position: Vec3; readonly crashed?: boolean }[];
  /** For each interest point. Zero, the default, is not detected. */
  readonly scores?: ArrayLike<number>;
}

const SHAPES = {
  disc: (x: number, y: number): boolean => x * x + y * y <= 1,
  diamond: (x: number, y: number): boolean => Math.abs(x) + Math.abs(y) <= 1,
  square: (x: number, y: number): boolean => Math.max(Math.abs(x), Math.abs(y)) <= 0.8,
  cross: (x: number, y: number): boolean => Math.abs(Math.abs(x) - Math.abs(y)) <= 0.35,
};

interface RenderLayers {
  readonly key: string;
  readonly projection: Projection;
  readonly backdrop: Raster;
}

/** The last view of each scene, which the frames of a video share. */
const stages = new WeakMap<Scene, RenderLayers>();

function stageFor(scene: Scene, view: ViewAngles): RenderLayers {
  const key = JSON.stringify(view);
  let stage = stages.get(scene);
  if (stage?.key !== key) {
    const projection = new Projection(scene, view);
    stages.set(scene, (stage = { key, projection, backdrop: drawBackdrop(scene, projection, view) }));
  }
  return stage;
}

function drawPoints(raster: Raster, projection: Projection, { points }: Scene, scores: ArrayLike<number> = []): void {
  const radius = clamp(0.4 * projection.samplesPerM, 1.2 * SUPERSAMPLING, 4 * SUPERSAMPLING);
  // Detected points go last, so that they are on top.
  for (const detected of [false, true]) {
    for (let i = 0; i < points.positions.length / 3; i++) {
      if (scores[i] > 0 !== detected) continue;
      // Across one sample, a surface's depth changes the more the more it slants.
      const facing = Math.max(0.1, Math.abs(dot(vectorAt(points.normals, i), projection.towardsViewer)));
      const place = projection.project(vectorAt(points.positions, i), 0.05 + 1 / (facing * projection.samplesPerM));
      if (raster.hides(place)) continue;
      if (detected) raster.stamp(place, radius, scoreColour(scores[i]), SHAPES.disc);
      else raster.stamp(place, 0.5 * radius, PALETTE.unseen, SHAPES.disc);
    }
  }
}

/** A marker shows through the structure, and is hollow there. */
function drawMarker(raster: Raster, place: Vec3, colour: Colour, shape: keyof typeof SHAPES): void {
  const radius = Math.max(3 * SUPERSAMPLING, Math.min(raster.width, raster.height) / 95);
  raster.stamp(place, 1.35 * radius, PALETTE.halo, SHAPES[shape]);
  raster.stamp(place, radius, colour, SHAPES[shape]);
  if (shape !== 'cross' && raster.hides(place)) raster.stamp(place, 0.55 * radius, PALETTE.halo, SHAPES[shape]);
}

/** Draws a scene in software, with no display and no browser. */
export function renderScene(scene: Scene, state: RenderState = {}, options: RenderOptions = {}): RgbImage {
  const view = parseWith(renderOptionsSchema, options, 'render options');
  const { projection, backdrop } = stageFor(scene, view);
  const raster = backdrop.clone();
  if (view.points) drawPoints(raster, projection, scene, state.scores);
  const drones = state.drones ?? scene.fleet.map(({ role, start }) => ({ role, position: start, crashed: false }));
  for (const { role, position } of drones) {
    // A plumb line tells height from distance.
    raster.line(projection.project(position), projection.project([position[0], position[1], 0]), PALETTE[role]);
  }
  drawMarker(raster, projection.project(scene.station.position, 1), PALETTE.station, 'square');
  for (const { role, position, crashed } of drones) {
    const shape = role === 'explorer' ? 'diamond' : 'disc';
    drawMarker(
      raster,
      projection.project(position, 1),
      crashed ? PALETTE.ink : PALETTE[role],
      crashed ? 'cross' : shape,
    );
  }
  return { width: view.width, height: view.height, data: raster.pixels() };
}

/** The bytes of a PNG file. */
export function encodePng({ width, height, data }: RgbImage): Uint8Array {
  const png = Object.assign(new PNG(), { width, height, data: Buffer.from(data.buffer, data.byteOffset, data.length) });
  return PNG.sync.write(png, { colorType: 2, inputColorType: 2, inputHasAlpha: false, deflateStrategy: 0 });
}
