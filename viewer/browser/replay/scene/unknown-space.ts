import * as three from 'three';
import { NEVER } from '../../../../evaluation/recording/codes.js';
import type { OwnMap, Recording } from '../../../../evaluation/recording/recording.js';
import { cellCenter, cellCoordinates, cellOf, cellsWithin } from '../../../../onboard/core/grid.js';
import type { Vec3 } from '../../../../src/core/vector.js';
import { placeAt } from '../activity.js';
import { UNKNOWN } from '../colors.js';
import type { SceneElement } from './element.js';

/** Around the drone, the edge of unknown space is drawn in 3D to this many cells. */
const NEAR_CELLS = 4;
const SIDES = [0, 1, 2].flatMap((axis) => [-1, 1].map((sign) => ({ axis, sign })));
/** A square's two triangles, by the signs along its two axes. */
const SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, -1], [1, 1], [-1, 1]]; // prettier-ignore

type Known = NonNullable<OwnMap['known']>;

/** Adds the corners of a square that faces along an axis. */
function addSquare(corners: number[], center: Vec3, axis: number, halfM: number): void {
  for (const [u, v] of SQUARE) {
    const corner = [...center];
    corner[(axis + 1) % 3] += u * halfM;
    corner[(axis + 2) % 3] += v * halfM;
    corners.push(...corner);
  }
}

/** A tile for each unknown cell at the drone's height, and a wall wherever known space ends near it. */
function squaresOf({ grid, frames }: Known, frame: number, position: Vec3): number[] {
  const isUnknown = (cell: number): boolean => cell < 0 || frames[cell] === NEVER || frames[cell] > frame;
  const corners: number[] = [];
  const halfM = 0.45 * grid.cellM;
  const level = cellOf(grid, [grid.origin[0], grid.origin[1], Math.max(0, position[2])]);
  for (let cell = level; level >= 0 && cell < level + grid.nx * grid.ny; cell++) {
    const [i, j] = cellCoordinates(grid, cell);
    const center: Vec3 = [
      grid.origin[0] + (i + 0.5) * grid.cellM,
      grid.origin[1] + (j + 0.5) * grid.cellM,
      position[2],
    ];
    if (isUnknown(cell)) addSquare(corners, center, 2, halfM);
  }
  for (const cell of cellsWithin(grid, position, NEAR_CELLS * grid.cellM)) {
    const center = cellCenter(grid, cell);
    if (isUnknown(cell) || center[2] < 0) continue;
    for (const { axis, sign } of SIDES) {
      const along = (cells: number): Vec3 =>
        center.with(axis, center[axis] + sign * cells * grid.cellM) as unknown as Vec3;
      if (isUnknown(cellOf(grid, along(1)))) addSquare(corners, along(0.5), axis, halfM);
    }
  }
  return corners;
}

/** What the chosen drone's map does not know. */
export function unknownSpace(recording: Recording): SceneElement {
  const look = { color: UNKNOWN, transparent: true, opacity: 0.25, depthWrite: false, side: three.DoubleSide };
  const object = new three.Mesh(new three.BufferGeometry(), new three.MeshBasicMaterial(look));
  let drawn = '';
  return {
    object,
    update({ state: { mapOf, layers }, frame }) {
      const drone = mapOf === null ? undefined : recording.drones[mapOf];
      object.visible = layers.unknown && drone?.map.known !== undefined;
      if (!drone?.map.known || !object.visible || drawn === `${mapOf} ${frame}`) return;
      drawn = `${mapOf} ${frame}`;
      const corners = squaresOf(drone.map.known, frame, placeAt(drone.track, frame));
      object.geometry.dispose();
      object.geometry = new three.BufferGeometry().setAttribute(
        'position',
        new three.Float32BufferAttribute(corners, 3),
      );
    },
  };
}
