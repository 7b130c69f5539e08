import { BoxGeometry, Color, Group, InstancedMesh, Matrix4, MeshLambertMaterial } from 'three';
import type { OwnMap, Recording } from '../../../../training/recording/recording.js';
import { droneColor, STRUCTURE } from '../colors.js';
import { countUpTo } from '../timeline.js';
import type { Part } from './part.js';

function cubes({ origin, cellM, nx, ny, cells }: OwnMap, tint: string): InstancedMesh {
  const edgeM = 0.9 * cellM;
  const mesh = new InstancedMesh(new BoxGeometry(edgeM, edgeM, edgeM), new MeshLambertMaterial(), cells.length);
  const color = new Color(STRUCTURE).lerp(new Color(tint), 0.18);
  const groundColor = color.clone().multiplyScalar(0.3);
  const matrix = new Matrix4();
  cells.forEach((cell, i) => {
    const [x, y, z] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))].map(
      (index, axis) => origin[axis] + (index + 0.5) * cellM,
    );
    mesh.setMatrixAt(i, matrix.makeTranslation(x, y, z));
    mesh.setColorAt(i, z < cellM ? groundColor : color);
  });
  mesh.frustumCulled = false;
  return mesh;
}

/** The chosen drone's map. Its cells are in the order of time, so a frame is just a number of cubes to draw. */
export function ownMap(recording: Recording): Part {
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
