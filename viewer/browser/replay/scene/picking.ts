import { Vector2, Vector3, type Camera } from 'three';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { placeAt } from '../activity.js';
import { isHidden } from '../sight.js';
import type { ReplayFrame } from '../state.js';
import type { SceneElement } from './element.js';
import { label } from './labels.js';
import { LINK } from '../colors.js';

/** How far from a point a click may be, and how far a press may move and still be a click. */
const REACH_PX = 10;
const CLICK_PX = 4;

/** Of the points drawn near a place in the view, the nearest. One in plain sight goes before one behind the structure. */
export function pointNear(
  recording: Recording,
  { state, scores }: ReplayFrame,
  camera: Camera,
  atPx: Vector2,
  sizePx: Vector2,
): number | null {
  const solid = state.layers.structure && state.mapOf === null;
  let best: { point: number; cost: number } | undefined;
  for (let point = 0; point < scores.captured.length; point++) {
    const unseen = scores.captured[point] === 0;
    const position = new Vector3(...placeAt(recording.points, point));
    const { x, y, z } = position.clone().project(camera);
    const gapPx = new Vector2((1 + x) / 2, (1 - y) / 2).multiply(sizePx).distanceTo(atPx);
    if (gapPx > REACH_PX || Math.abs(z) > 1 || (unseen && !state.layers.unseen)) continue;
    const hidden = solid && isHidden(recording, camera.position, position);
    const cost = gapPx + (hidden ? REACH_PX : 0);
    if ((unseen || !hidden) && cost < (best?.cost ?? Infinity)) best = { point, cost };
  }
  return best?.point ?? null;
}

/** Calls `onClick` for a press that did not turn the view. */
export function listenToClicks(canvas: HTMLElement, onClick: (atPx: Vector2) => void): void {
  let pressedAt = new Vector2();
  canvas.addEventListener('pointerdown', ({ offsetX, offsetY }) => (pressedAt = new Vector2(offsetX, offsetY)));
  canvas.addEventListener('click', ({ offsetX, offsetY }) => {
    const at = new Vector2(offsetX, offsetY);
    if (at.distanceTo(pressedAt) <= CLICK_PX) onClick(at);
  });
}

export function pickedLabel(recording: Recording): SceneElement {
  const object = label('', LINK, 2.6);
  return {
    object,
    update({ state: { picked } }) {
      object.visible = picked !== null;
      if (picked === null) return;
      object.position.set(...placeAt(recording.points, picked));
      object.element.textContent = `Point ${picked}`;
    },
  };
}
