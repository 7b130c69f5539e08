import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ModelFolder } from '../../../bridges/ros/sim/model-folder.js';
import { readBoxes } from '../../../scenarios/caric/import.js';
import { loadScenario } from '../../../scenarios/index.js';

test('turned boxes come back from the folder as the importer reads them, and no name leads out of it', async () => {
  const boxes = [{ center: [1, 2, 9], size: [80, 90, 40], rotationDeg: [0, 10, 30] }];
  const scene = (await loadScenario({ version: 1, name: '../up', base: 'crane', boxes })).scene(0);
  const folder = new ModelFolder();
  onTestFinished(() => folder.remove());
  folder.write(scene);
  expect(readdirSync(folder.parameters['/model_path']).sort()).toEqual(['___up.stl', 'bounding_boxes']);
  const [box] = readBoxes(join(folder.parameters['/bounding_box_path'], 'box_description.yaml'));
  expect(box).toMatchObject({ center: [1, 2, 9], size: [80, 90, 40] });
  expect(box.axes.flat()).toEqual(scene.boxes[0].axes.flat().map((value) => expect.closeTo(value, 9)));
});
