import { PerspectiveCamera } from 'three';
import { expect, test } from 'vitest';
import { Recorder } from '../../evaluation/recording/recorder.js';
import { Mission } from '../../src/mission/mission.js';
import { landmarks } from '../../viewer/browser/replay/scene/site.js';
import { bestAzimuthRad, FOV_DEG, UP, viewFrom } from '../../viewer/browser/replay/scene/viewpoint.js';
import { block, explorer, sceneOf } from '../support/missions.js';

/** A wall across the x axis, with points on the face at `x` alone. */
function wallWithPointsAt(x: 0 | 4) {
  const points = Array.from({ length: 99 }, (_, i) => [x, (i % 11) - 5, 1 + Math.floor(i / 11), 1, 0, 0]);
  const fleet = [explorer('scout', [-4, 0, 0.1])];
  const mission = new Mission(sceneOf({ fleet, triangles: block([0, -6, 0], [4, 6, 10]), points }), { seed: 0 });
  const recorder = new Recorder({ policy: 'still' });
  mission.tick({});
  recorder.onTick(mission);
  return landmarks(recorder.finish());
}

test('the view starts on the side from which the points are seen', () => {
  expect(Math.cos(bestAzimuthRad(wallWithPointsAt(0), 1.6))).toBeLessThan(-0.7);
  expect(Math.cos(bestAzimuthRad(wallWithPointsAt(4), 1.6))).toBeGreaterThan(0.7);
});

test.each([0.5, 2])('the structure fills a view of aspect %s, and stays inside it', (aspect) => {
  const wall = { ...wallWithPointsAt(0), base: [] };
  const { target, offset } = viewFrom(wall, 2, aspect);
  const camera = new PerspectiveCamera(FOV_DEG, aspect);
  camera.up.copy(UP);
  camera.position.addVectors(target, offset);
  camera.lookAt(target);
  camera.updateMatrixWorld();
  const onScreen = wall.structure.map((point) => point.clone().project(camera));
  expect(Math.max(...onScreen.flatMap(({ x, y }) => [Math.abs(x), Math.abs(y)]))).toBeCloseTo(0.92, 6);
});
