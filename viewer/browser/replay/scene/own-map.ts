import { BoxGeometry, Color, Group, InstancedMesh, Matrix4, MeshLambertMaterial } from 'three';
import { cellCenter } from '../../../../onboard/core/grid.js';
import type { OwnMap, Recording } from '../../../../evaluation/recording/recording.js';
import { droneColor, STRUCTURE } from '../colors.js';
import { countUpTo } from '../timeline.js';
import type { SceneElement } from './element.js';
import { withCutaway } from './cutaway.js';

function cubes({ grid, cells }: OwnMap, tint: string): InstancedMesh {
  // Gaps between the cubes keep single cells distinguishable.
  const edgeM = 0.86 * grid.cellM;
  const material = new MeshLambertMaterial({ color: new Color(STRUCTURE).lerp(new Color(tint), 0.25) });
  const mesh = new InstancedMesh(new BoxGeometry(edgeM, edgeM, edgeM), withCutaway(material), cells.length);
  const matrix = new Matrix4();
  cells.forEach((cell, i) => mesh.setMatrixAt(i, matrix.makeTranslation(...cellCenter(grid, cell))));
  mesh.frustumCulled = false;
  return mesh;
}

/** The chosen drone's map. Its cells are in the order of time, so a frame is just a number of cubes to draw. */
export function ownMap(recording: Recording): SceneElement {
  const object = new Group();
  const built: InstancedMesh[] = [];
  return {
    object,
    update({ state: { mapOf }, frame }) {
      object.clear();
      if (mapOf === null) return;
      const { map } = recording.drones[mapOf];
      const mesh = (built[mapOf] ??= cubes(map, droneColor(mapOf)));
      mesh.count = countUpTo(map.frames, frame);
      object.add(mesh);
    },
  };
}
