import * as three from 'three';
import { boxContains, boxCorners } from '../../../../src/core/box.js';
import type { Vec3 } from '../../../../src/core/vector.js';
import type { Positions, Recording } from '../../../../evaluation/recording/recording.js';
import { BOX, GRID, GROUND, STRUCTURE } from '../colors.js';
import { meshOf } from '../sight.js';
import type { SceneElement } from './element.js';
import { withCutaway } from './cutaway.js';
import { positionAt } from './pose.js';

const GRID_M = 10;
const BOX_MARGIN_M = 2;
/** Of the vertices, and of the points. */
const MOST_LANDMARKS = 20_000;
/** Each costs a ray for every side from which the view might start. */
const MOST_SIGHTED = 600;

/** What the view is framed on. */
export interface Landmarks {
  /** The part of the structure that is to be inspected. A mesh may reach far beyond it, with a base plate for one. */
  readonly structure: three.Vector3[];
  /** The station and the starts. */
  readonly base: three.Vector3[];
  /** A sample of the interest points, and the mesh that may hide them. */
  readonly points: three.Vector3[];
  readonly mesh: three.BufferGeometry;
}

export function landmarks(recording: Recording): Landmarks {
  const { vertices, points, boxes, drones, station } = recording;
  const inBoxes = ({ xMm, yMm, zMm }: Positions, most = MOST_LANDMARKS): three.Vector3[] => {
    const step = Math.ceil(xMm.length / most);
    return Array.from({ length: xMm.length / step }, (_, i): Vec3 => [
      xMm[i * step] / 1000,
      yMm[i * step] / 1000,
      zMm[i * step] / 1000,
    ])
      .filter((position) => boxes.some((box) => boxContains(box, position, BOX_MARGIN_M)))
      .map((position) => new three.Vector3(...position));
  };
  const inspected = [...inBoxes(vertices), ...inBoxes(points)];
  const hasExtent = new three.Box3().setFromPoints(inspected).getSize(new three.Vector3()).length() > BOX_MARGIN_M;
  return {
    structure: hasExtent ? inspected : boxes.flatMap(boxCorners).map((corner) => new three.Vector3(...corner)),
    base: [...drones.map((drone) => positionAt(drone.track, 0)), new three.Vector3(...station.position)],
    points: inBoxes(points, MOST_SIGHTED),
    mesh: meshOf(recording),
  };
}

export function structure(recording: Recording): SceneElement {
  const look = { color: STRUCTURE, flatShading: true, side: three.DoubleSide };
  const solid = withCutaway(new three.MeshLambertMaterial(look));
  const ghost = new three.MeshLambertMaterial({ ...look, transparent: true, opacity: 0.16, depthWrite: false });
  const object = new three.Mesh(meshOf(recording), solid);
  return {
    object,
    update({ state }) {
      object.visible = state.layers.structure;
      // While a drone's map is shown, the true structure is drawn only to show what the map lacks.
      object.material = state.mapOf === null ? solid : ghost;
    },
  };
}

export function boxes(recording: Recording): SceneElement {
  // Two corners share an edge when their indices differ in one bit.
  const ends = recording.boxes
    .map(boxCorners)
    .flatMap((corners) =>
      corners.flatMap((corner, i) => [1, 2, 4].flatMap((bit) => (i & bit ? [] : [corner, corners[i | bit]]))),
    );
  const object = new three.LineSegments(
    new three.BufferGeometry().setFromPoints(ends.map((end) => new three.Vector3(...end))),
    new three.LineBasicMaterial({ color: BOX, transparent: true, opacity: 0.4 }),
  );
  return {
    object,
    update({ state }) {
      object.visible = state.layers.boxes;
    },
  };
}

export function ground(site: three.Sphere): three.Object3D {
  const squares = 2 * Math.ceil((1.2 * site.radius) / GRID_M);
  const sizeM = squares * GRID_M;
  // Drawn first and without depth, so that it never flickers against a base plate at the same height.
  const plane = new three.Mesh(
    new three.PlaneGeometry(sizeM, sizeM),
    new three.MeshBasicMaterial({ color: GROUND, depthWrite: false }),
  );
  const grid = new three.GridHelper(sizeM, squares, GRID, GRID).rotateX(Math.PI / 2);
  grid.material.depthWrite = false;
  plane.renderOrder = -2;
  grid.renderOrder = -1;
  plane.position.set(site.center.x, site.center.y, 0);
  return plane.add(grid);
}
