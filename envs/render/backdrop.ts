import { boundsOf, boxCorners } from '../../src/core/box.js';
import { addScaled, cross, dot, lerp, normalize, scale, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import { PALETTE } from './palette.js';
import type { Projection, ViewAngles } from './projection.js';
import { Raster, SUPERSAMPLING } from './raster.js';

const GRID_M = 10;
/** The grid and the shadows are set back by this, so that all else is drawn over them. */
const BEHIND_M = 1e5;

function drawGrid(raster: Raster, projection: Projection, { boxes, fleet, station }: Scene): void {
  const { min, max } = boundsOf([...boxes.flatMap(boxCorners), ...fleet.map((drone) => drone.start), station.position]);
  const [low, high] = [min.map((m) => Math.floor(m / GRID_M) - 1), max.map((m) => Math.ceil(m / GRID_M) + 1)];
  const at = (x: number, y: number): Vec3 => projection.project([GRID_M * x, GRID_M * y, 0], -2 * BEHIND_M);
  for (let x = low[0]; x <= high[0]; x++) raster.line(at(x, low[1]), at(x, high[1]), PALETTE.grid);
  for (let y = low[1]; y <= high[1]; y++) raster.line(at(low[0], y), at(high[0], y), PALETTE.grid);
}

function drawStructure(raster: Raster, projection: Projection, triangles: Float32Array): void {
  // The sun is over the viewer's left shoulder, whatever the view.
  const sun = normalize(addScaled(addScaled([0, 0, 1.1], projection.right, -0.6), projection.towardsViewer, 0.7));
  const shadowOf = (corner: Vec3): Vec3 => projection.project(addScaled(corner, sun, -corner[2] / sun[2]), -BEHIND_M);
  for (let corner = 0; corner < triangles.length / 3; corner += 3) {
    const [a, b, c] = [vectorAt(triangles, corner), vectorAt(triangles, corner + 1), vectorAt(triangles, corner + 2)];
    if (Math.max(a[2], b[2], c[2]) <= GROUND_BAND_M) continue;
    const normal = normalize(cross(subtract(b, a), subtract(c, a)));
    const facing = dot(normal, projection.towardsViewer) < 0 ? scale(normal, -1) : normal;
    const colour = lerp(PALETTE.unlit, PALETTE.lit, Math.max(0, 0.3 + 0.7 * dot(facing, sun)));
    raster.triangle(shadowOf(a), shadowOf(b), shadowOf(c), PALETTE.shadow);
    raster.triangle(projection.project(a), projection.project(b), projection.project(c), colour);
  }
}

function drawBoxes(raster: Raster, projection: Projection, { boxes }: Scene): void {
  for (const box of boxes) {
    const corners = boxCorners(box).map((corner) => projection.project(corner));
    corners.forEach((from, i) => {
      for (const bit of [1, 2, 4]) if (!(i & bit)) raster.line(from, corners[i | bit], PALETTE.box);
    });
  }
}

/** All that stays the same through a mission: the ground, the structure and the boxes. */
export function drawBackdrop(scene: Scene, projection: Projection, view: ViewAngles): Raster {
  const raster = new Raster(SUPERSAMPLING * view.width, SUPERSAMPLING * view.height);
  raster.fill(PALETTE.ground);
  drawGrid(raster, projection, scene);
  drawStructure(raster, projection, scene.triangles);
  if (view.boxes) drawBoxes(raster, projection, scene);
  return raster;
}
