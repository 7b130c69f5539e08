import * as three from 'three';
import { CSS2DObject } from 'three/addons/renderers/CSS2DRenderer.js';
import type { RecordedDrone, Recording } from '../../../../evaluation/recording/recording.js';
import { clamp, radians } from '../../../../src/core/scalar.js';
import { element } from '../../shared/dom.js';
import { CRASH, STATION } from '../colors.js';
import { hasCrashed } from '../timeline.js';
import type { SceneElement } from './element.js';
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
  const name = label(recorded.name, STATION);
  // Below the mast, since the drones start beside it with their names above them.
  name.center.set(0.5, -0.4);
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

/** A name that floats above its object. */
export function label(text: string, color: string): CSS2DObject {
  const object = new CSS2DObject(element('span', { class: 'label', style: `color: ${color}` }, text));
  object.center.set(0.5, 1.7);
  return object;
}

/**
 * Moves each label wholly into the view, and clear of the buttons and of the others, since drones often fly close together.
 * One whose object is out of view is hidden.
 */
export function stackLabels(layer: HTMLElement, buttons: HTMLElement): void {
  const view = layer.getBoundingClientRect();
  const nodes = [...layer.querySelectorAll<HTMLElement>('.label')];
  for (const node of nodes) node.style.translate = '';
  const fromBelow = nodes
    .map((node) => ({ node, box: node.getBoundingClientRect() }))
    .sort((a, b) => b.box.y - a.box.y);
  const placed = [buttons.getBoundingClientRect()];
  for (const { node, box } of fromBelow) {
    const { x, y, width, height } = box;
    const isNear =
      box.right > view.left && x < view.right && box.bottom + height > view.top && y - height < view.bottom;
    box.x = clamp(x, view.left, view.right - width);
    const beside = placed.filter((other) => box.left < other.right && other.left < box.right);
    const wantedY = clamp(y, view.top, view.bottom - height);
    // Upward first, so that a label does not cover its drone.
    const cost = (top: number): number => (top > wantedY ? view.height + top - wantedY : wantedY - top);
    const free = [wantedY, ...beside.flatMap((other) => [other.top - height, other.bottom])]
      .filter((top) => top >= view.top && top <= view.bottom - height)
      .filter((top) => beside.every((other) => top <= other.top - height || top >= other.bottom))
      .sort((a, b) => cost(a) - cost(b));
    box.y = free.at(0) ?? wantedY;
    if (isNear) placed.push(box);
    node.style.visibility = isNear ? '' : 'hidden';
    node.style.translate = `${box.x - x}px ${box.y - y}px`;
  }
}
