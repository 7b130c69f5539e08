import * as three from 'three';
import type { RecordedDrone } from '../../../../evaluation/recording/recording.js';
import { goalAt } from '../activity.js';
import { hasCrashed } from '../timeline.js';
import type { SceneElement } from './element.js';
import { positionAt } from './pose.js';

const MARK_RADIUS_PX = 6;

/** A wire diamond at a drone's goal, and a line to it. Both show through the structure, since a goal may lie in it. */
export function goal(recorded: RecordedDrone, index: number, color: string): SceneElement {
  const look = { color, transparent: true, opacity: 0.8, depthTest: false };
  const mark = new three.Mesh(
    new three.OctahedronGeometry(),
    new three.MeshBasicMaterial({ ...look, wireframe: true }),
  );
  const line = new three.Line(new three.BufferGeometry(), new three.LineBasicMaterial({ ...look, opacity: 0.5 }));
  line.frustumCulled = false;
  const object = new three.Group().add(mark, line);
  return {
    object,
    update({ state, frame }, lens) {
      const place = goalAt(recorded, frame);
      object.visible = place !== null && state.layers.goals && state.cameraOf !== index && !hasCrashed(recorded, frame);
      if (!place) return;
      mark.position.set(...place);
      mark.scale.setScalar(MARK_RADIUS_PX * lens.metersPerPixel(mark.position));
      line.geometry.setFromPoints([positionAt(recorded.track, state.frame), mark.position]);
    },
  };
}
