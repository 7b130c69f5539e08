// The pose network's input: the context, a table of moves, one of shots, and their mask. The encoder's notes follow.
import { MOVES } from './intent.js';
import { MOVE_FEATURES } from './move-features.js';
import { SHOT_FEATURES, SHOTS } from './shots.js';

/** Raise it whenever a feature's meaning, scale or place changes. Weights for other features are then refused. */
export const POSE_FEATURES_VERSION = 1;

export const CONTEXT = 24;
export const MASK_START = CONTEXT + MOVES * MOVE_FEATURES + SHOTS * SHOT_FEATURES;
/** The two choices of a decision, each with its table in the input and its part of the mask. */
export const HEADS = [
  { name: 'moves', rows: MOVES, width: MOVE_FEATURES, start: CONTEXT, maskStart: MASK_START },
  {
    name: 'shots',
    rows: SHOTS,
    width: SHOT_FEATURES,
    start: MASK_START - SHOTS * SHOT_FEATURES,
    maskStart: MASK_START + MOVES,
  },
] as const;
/** No layer reads what follows the mask. */
export const MASK_END = MASK_START + MOVES + SHOTS;

export type Head = (typeof HEADS)[number];
