// The scene's files as the official model folder has them, for a node that reads `/model_path` or `/bounding_box_path`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { writeAtomically } from '../../../files/write.js';
import { encodeStl } from '../../../scenarios/mesh/stl.js';
import type { OrientedBox } from '../../../src/core/box.js';
import type { Scene } from '../../../src/mission/scene.js';

/** The name that an official scene has in Gazebo: `mbs` for `caric-mbs` or `mbs:small`. */
export const modelNameOf = ({ name }: Pick<Scene, 'name'>): string => name.replace(/^caric-|:.*$/g, '');

/** The content of box_description.yaml. An orientation is a row-major 4 × 4 pose. */
function boxDescription(boxes: readonly OrientedBox[]): string {
  const entries = boxes.map(({ center, size, axes }, i) => {
    const rows = center.map((offset, row) => [...axes.map((axis) => axis[row]), offset]);
    return [
      `box${i + 1}`,
      { center: [...center], size: [...size], orientation: [...rows.flat(), 0, 0, 0, 1] },
    ] as const;
  });
  // PyYAML reads a number such as 1e-17 as text, for its lack of a decimal point.
  const rounded = (_key: unknown, value: unknown): unknown =>
    typeof value === 'number' && Math.abs(value) < 1e-6 ? 0 : value;
  return stringify(Object.fromEntries(entries), rounded);
}

/** A temporary folder with the mesh and the boxes. It leaves out the interest points, which a solution has to find. */
export class ModelFolder {
  private readonly path = mkdtempSync(join(tmpdir(), 'caric-gym-model-'));
  /** The ROS parameters that lead to the files. */
  readonly parameters = { '/model_path': this.path, '/bounding_box_path': join(this.path, 'bounding_boxes') };

  write(scene: Scene): void {
    const stem =
      modelNameOf(scene)
        .replace(/[^\w-]/g, '_')
        .slice(0, 100) || 'model';
    writeAtomically(join(this.path, `${stem}.stl`), encodeStl(scene.triangles));
    writeAtomically(join(this.parameters['/bounding_box_path'], 'box_description.yaml'), boxDescription(scene.boxes));
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true });
  }
}
