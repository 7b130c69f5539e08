import * as three from 'three';
import type { RecordedDrone, Recording } from '../../../../evaluation/recording/recording.js';
import { radians } from '../../../../src/core/scalar.js';
import { CRASH, STATION } from '../colors.js';
import { hasCrashed } from '../timeline.js';
import type { SceneElement } from './element.js';
import { label } from './labels.js';
import { attitudesAt, positionAt } from './pose.js';

/** From afar a drone would be under a pixel wide, so it is never drawn smaller than this. */
const LEAST_RADIUS_PX = { explorer: 12, photographer: 9, station: 7 };

/** A quadrotor of radius 1, facing along x. */
function airframe(material: three.Material): three.Group {
  const group = new three.Group().add(new three.Mesh(new three.BoxGeometry(0.6, 0.36, 0.24), material));
  for (const quarter of [0, 1, 2, 3]) {
    const arm = new three.Mesh(new three.BoxGeometry(0.62, 0.1, 0.08).translate(0.31, 0, 0), material);
    const rotor = new three.Mesh(new three.TorusGeometry(0.31, 0.07, 5, 14).translate(0.62, 0, 0.05), material);
    group.add(new three.Group().add(arm, rotor).rotateZ(((quarter + 0.5) * Math.PI) / 2));
  }
  return group;
}

/** The camera's field of view, as far as it has the wanted resolution. */
function frustum({ camera }: RecordedDrone, color: string): three.Object3D {
  const y = Math.tan(radians(camera.horizontalFovDeg) / 2);
  const z = Math.tan(radians(camera.verticalFovDeg) / 2);
  const corners = new three.Float32BufferAttribute([0, 0, 0, 1, y, z, 1, -y, z, 1, -y, -z, 1, y, -z], 3);
  const indexed = (indices: number[]): three.BufferGeometry =>
    new three.BufferGeometry().setAttribute('position', corners).setIndex(indices);
  const look = { color, transparent: true, depthWrite: false };
  const group = new three.Group().add(
    new three.Mesh(
      indexed([0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1]),
      new three.MeshBasicMaterial({ ...look, opacity: 0.08, side: three.DoubleSide }),
    ),
    new three.LineSegments(
      indexed([0, 1, 0, 2, 0, 3, 0, 4, 1, 2, 2, 3, 3, 4, 4, 1]),
      new three.LineBasicMaterial({ ...look, opacity: 0.75 }),
    ),
  );
  group.scale.setScalar(camera.sharpDepthM);
  return group;
}

export function drone(recorded: RecordedDrone, index: number, color: string): SceneElement {
  const material = new three.MeshBasicMaterial();
  // Drawn only where something hides the drone.
  const hidden = new three.MeshBasicMaterial({
    transparent: true,
    opacity: 0.5,
    depthFunc: three.GreaterDepth,
    depthWrite: false,
  });
  const body = new three.Group().add(airframe(material), airframe(hidden));
  const view = frustum(recorded, color);
  const name = label(recorded.name, color);
  const wreck = label(`✕ ${recorded.name} crashed`, CRASH);
  const object = new three.Group().add(body, view, name, wreck);
  return {
    object,
    update({ state, frame }, lens) {
      const crashed = hasCrashed(recorded, frame);
      object.visible = state.cameraOf !== index;
      const attitudes = attitudesAt(recorded.track, state.frame);
      object.position.copy(positionAt(recorded.track, state.frame));
      body.quaternion.copy(attitudes.body);
      const leastM = LEAST_RADIUS_PX[recorded.role] * lens.metersPerPixel(object.position);
      body.scale.setScalar(Math.max(recorded.radiusM, leastM));
      for (const each of [material, hidden]) each.color.set(crashed ? CRASH : color);
      view.position.set(...recorded.camera.mountM).applyQuaternion(attitudes.body);
      view.quaternion.copy(attitudes.camera);
      view.visible = state.layers.frustums && !crashed;
      name.visible = (state.layers.names || state.following === index) && !crashed;
      wreck.visible = crashed;
    },
  };
}

export function station(recorded: Recording['station']): SceneElement {
  const mast = new three.Mesh(
    new three.ConeGeometry(0.8, 2, 4).rotateX(Math.PI / 2).translate(0, 0, 1),
    new three.MeshLambertMaterial({ color: STATION, flatShading: true }),
  );
  // Below the mast, since the drones start beside it with their names above them.
  const name = label(recorded.name, STATION, -0.4);
  const object = new three.Group().add(mast, name);
  object.position.set(...recorded.position);
  return {
    object,
    update({ state }, lens) {
      mast.scale.setScalar(Math.max(0.3, LEAST_RADIUS_PX.station * lens.metersPerPixel(object.position)));
      name.visible = state.layers.names;
    },
  };
}
