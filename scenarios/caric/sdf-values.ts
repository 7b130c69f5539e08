import { Matrix4, Quaternion } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { radiansOf } from '../assemble/boxes.js';
import { parseDecimal } from '../files/numbers.js';
import { quote } from '../files/wording.js';
import { poseMatrix } from '../mesh/transform.js';
import { child, type XmlElement } from '../files/xml.js';

/** The numbers in a child element. There must be as many as in `fallback`, which stands for an absent or empty one. */
export function numbersIn<Values extends readonly number[]>(
  parent: XmlElement | undefined,
  tag: string,
  fallback: Values,
  where: string,
): Values {
  const text = child(parent, tag)?.text;
  if (!text) return fallback;
  const values = text.split(/\s+/).map(parseDecimal);
  if (values.length === fallback.length && values.every(Number.isFinite)) return values as readonly number[] as Values;
  throw new InputError(`${where}: <${tag}> must hold ${fallback.length} finite numbers, not ${quote(text)}.`);
}

/** An SDFormat boolean. An absent one is false. */
export const isTrue = (text = ''): boolean => /^(true|1)$/i.test(text.trim());

export const scaleIn = (parent: XmlElement | undefined, where: string): Vec3 =>
  numbersIn<Vec3>(parent, 'scale', [1, 1, 1], where);

/** An element's pose in the frame that it is relative to, or undefined if it gives none. */
export function poseIn(element: XmlElement | undefined, where: string): Matrix4 | undefined {
  const pose = child(element, 'pose');
  if (!pose) return undefined;
  const { degrees = '', rotation_format: format } = pose.attributes;
  if (format === 'quat_xyzw') {
    const [x, y, z, ...turn] = numbersIn(element, 'pose', [0, 0, 0, 0, 0, 0, 1], where);
    return new Matrix4().makeRotationFromQuaternion(new Quaternion(...turn).normalize()).setPosition(x, y, z);
  }
  const [x, y, z, roll, pitch, yaw] = numbersIn(element, 'pose', [0, 0, 0, 0, 0, 0], where);
  return poseMatrix([x, y, z], isTrue(degrees) ? radiansOf([roll, pitch, yaw]) : [roll, pitch, yaw]);
}
