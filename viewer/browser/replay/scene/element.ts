import { BufferAttribute, BufferGeometry, type Object3D, type Vector3 } from 'three';
import type { Positions } from '../../../../evaluation/recording/recording.js';
import type { ReplayFrame } from '../state.js';

/** The size and the scale of the view. */
export interface Viewport {
  /** The height of the canvas in device pixels. */
  readonly heightPx: number;
  readonly pixelRatio: number;
  /** The length that one CSS pixel covers at a position. */
  metersPerPixel(position: Vector3): number;
}

/** Something in the 3D scene. */
export interface SceneElement {
  readonly object: Object3D;
  update(moment: ReplayFrame, lens: Viewport): void;
}

export function geometryFrom({ xMm, yMm, zMm }: Positions): BufferGeometry {
  const positions = new BufferAttribute(new Float32Array(3 * xMm.length), 3);
  for (let i = 0; i < xMm.length; i++) positions.setXYZ(i, xMm[i] / 1000, yMm[i] / 1000, zMm[i] / 1000);
  return new BufferGeometry().setAttribute('position', positions);
}
