import type { Cause } from './activity.js';

// Blue against orange holds under all common kinds of colour blindness. The score is told by lightness alone, and
// the two states differ in shape as well: a disc once delivered, a ring until then.
export const DELIVERED = { low: '#2356c4', high: '#7fe3ff', line: '#56b4e9' };
export const CAPTURED = { low: '#b04a00', high: '#ffc04d', line: '#f0a030' };
/** Drawn as a diamond. */
export const UNSEEN = '#ff5fb0';

export const BACKGROUND = '#0f131a';
export const GROUND = '#171d27';
export const GRID = '#252d3b';
export const STRUCTURE = '#566072';
export const BOX = '#b9b27a';
export const LINK = '#dfe6f2';
export const CRASH = '#ff6b5e';
export const STATION = '#ffffff';
export const UNKNOWN = '#9d7bff';
export const SCORING = '#ffffff';

const CAUSES: Record<Cause, string> = {
  'take-off': '#9fd8cf',
  surface: '#f5ec5b',
  'unknown space': UNKNOWN,
  teammate: '#3fd6a4',
  'no route': '#ffa9d4',
  'command rejected': CRASH,
};
export const causeColor = (cause: Cause | null): string => (cause ? CAUSES[cause] : '#8793a7');

/** The first keep clear of the points' blue, orange and pink. Each drone also carries its name. */
// prettier-ignore
const DRONES = [
  '#f5ec5b', '#b9a3ff', '#3fd6a4', '#ffc2b0', '#b5d96b', '#e3c9f0', '#9fd8cf', '#c79a6b',
  '#4fd13f', '#d36bf0', '#fff6d6', '#1fa8a8', '#b0a52a', '#d98a9c', '#8598d6', '#7fa882',
];
const GOLDEN_ANGLE_DEG = 137.5;
export const droneColor = (index: number): string =>
  DRONES[index] ?? `hsl(${Math.round(index * GOLDEN_ANGLE_DEG) % 360}, 60%, 70%)`;
