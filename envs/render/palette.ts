import { clamp } from '../../src/core/scalar.js';
import { lerp } from '../../src/core/vector.js';
import { MIN_SCORE } from '../../src/protocol/constants.js';
import type { Colour } from './raster.js';

/** Hues are Okabe and Ito's, which colour-blind readers can tell apart. Markers differ in shape too. */
export const PALETTE = {
  ground: [244, 246, 249],
  grid: [224, 228, 235],
  shadow: [208, 214, 224],
  lit: [214, 218, 226],
  unlit: [84, 93, 110],
  box: [230, 159, 0],
  unseen: [52, 58, 70],
  explorer: [213, 94, 0],
  photographer: [0, 114, 178],
  station: [204, 121, 167],
  ink: [20, 24, 32],
  halo: [255, 255, 255],
} as const satisfies Record<string, Colour>;

/** Viridis, whose lightness rises steadily. */
const VIRIDIS: readonly Colour[] = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

/** From purple, for a point that is only just detected, to yellow for a full score. */
export function scoreColour(score: number): Colour {
  const along = clamp((score - MIN_SCORE) / (1 - MIN_SCORE), 0, 1) * (VIRIDIS.length - 1);
  const low = Math.min(Math.floor(along), VIRIDIS.length - 2);
  return lerp(VIRIDIS[low], VIRIDIS[low + 1], along - low);
}
