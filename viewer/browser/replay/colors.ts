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

/** Light tints that keep clear of the points' blue, orange and pink. Each drone also carries its name. */
const DRONES = ['#f5ec5b', '#b9a3ff', '#3fd6a4', '#ffc2b0', '#b5d96b', '#e3c9f0', '#9fd8cf'];
export const droneColor = (index: number): string => DRONES[index % DRONES.length];
