// A place means something to a receiver only in a frame that it shares with the sender. A small network learns that
// change of frame badly, since it multiplies its inputs together, so it is built in, as in V2VNet (Wang et al., 2020).
// Which places to send, and what to do about them, is learned.
import { clamp } from '../../../src/core/scalar.js';
import type { RowFunction } from '../../../nn/layers.js';

/** What a receiver gets for a point: the way to the point at two scales, and the logarithm of its distance. */
const POINT_FEATURES = 7;

/** The metres that 1 stands for in the sender's output, and in the message. */
const OFFSET_M = 10;
const PLACE_M = 200;
/** A point's way is divided by √(distance² + scale²), so it is a direction far away and an offset nearby. */
const SCALES_M = [4, 20];

/** How many points a message starts with. Each takes three numbers, and leaves one for all else. */
export const messagePointsIn = (messageWidth: number): number => Math.floor(messageWidth / 4);

/** The message for a sender's output: its points as places from the station along the world's axes, and then tanh. */
export const writeMessage =
  (points: number, poses: readonly Float32Array[]): RowFunction =>
  (row, x, y, jacobian) => {
    const [pose, width] = [poses[row], x.length];
    const toWorld = [pose[1], -pose[0], 0, pose[0], pose[1], 0, 0, 0, 1];
    for (let i = 0; i < 3 * points; i++) {
      const first = i - (i % 3);
      let place = 0;
      for (let j = 0; j < 3; j++)
        place += (toWorld[3 * (i % 3) + j] * (OFFSET_M * x[first + j] - pose[2 + j])) / PLACE_M;
      y[i] = clamp(place, -1, 1);
      for (let j = 0; jacobian && Math.abs(place) < 1 && j < 3; j++) {
        jacobian[i * width + first + j] = (toWorld[3 * (i % 3) + j] * OFFSET_M) / PLACE_M;
      }
    }
    for (let i = 3 * points; i < width; i++) {
      y[i] = Math.tanh(x[i]);
      if (jacobian) jacobian[i * width + i] = 1 - y[i] * y[i];
    }
  };

/** The length of what `readMessage` gives. */
export const readWidth = (messageWidth: number, points: number): number => messageWidth + points * (POINT_FEATURES - 3);

/** A message's points as the receiver sees them, and then its other numbers. Without a pose there was no message. */
export const readMessage =
  (points: number, poses: readonly (Float32Array | null)[]): RowFunction =>
  (row, x, y, jacobian) => {
    const [pose, width] = [poses[row], x.length];
    if (!pose) return;
    const toHeading = [pose[1], pose[0], 0, -pose[0], pose[1], 0, 0, 0, 1];
    const way = [0, 0, 0];
    let out = 0;
    for (let first = 0; first < 3 * points; first += 3) {
      for (let i = 0; i < 3; i++) {
        way[i] = pose[2 + i];
        for (let j = 0; j < 3; j++) way[i] += toHeading[3 * i + j] * PLACE_M * x[first + j];
      }
      const squaredM2 = way[0] * way[0] + way[1] * way[1] + way[2] * way[2];
      /** Half the slope of the squared distance by one of the point's numbers. */
      const outward = (j: number): number =>
        PLACE_M * (way[0] * toHeading[j] + way[1] * toHeading[3 + j] + way[2] * toHeading[6 + j]);
      for (const scaleM of SCALES_M) {
        const sizeM = Math.sqrt(squaredM2 + scaleM * scaleM);
        for (let i = 0; i < 3; i++, out++) {
          y[out] = way[i] / sizeM;
          for (let j = 0; jacobian && j < 3; j++) {
            jacobian[out * width + first + j] =
              (PLACE_M * toHeading[3 * i + j] - (y[out] * outward(j)) / sizeM) / sizeM;
          }
        }
      }
      const softM2 = squaredM2 + SCALES_M[0] * SCALES_M[0];
      y[out] = 0.5 * Math.log(softM2 / (OFFSET_M * OFFSET_M));
      for (let j = 0; jacobian && j < 3; j++) jacobian[out * width + first + j] = outward(j) / softM2;
      out++;
    }
    for (let i = 3 * points; i < width; i++, out++) {
      y[out] = x[i];
      if (jacobian) jacobian[out * width + i] = 1;
    }
  };
