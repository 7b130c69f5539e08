import { TICK_S } from '../protocol/specs.js';

export const CONTROL_STEPS_PER_TICK = 2;
export const CONTROL_STEP_S = TICK_S / CONTROL_STEPS_PER_TICK;
export const TICKS_PER_S = Math.round(1 / TICK_S);

const ROUNDING = 1e-9;

/** The fewest ticks that last `seconds` or more. Time is counted in ticks, so that no rounding error builds up. */
export const ticksAtLeast = (seconds: number): number => Math.max(0, Math.ceil(seconds * TICKS_PER_S - ROUNDING));

/** The most ticks that fit in `seconds`. */
export const ticksAtMost = (seconds: number): number => Math.floor(seconds * TICKS_PER_S + ROUNDING);

export const secondsOf = (ticks: number): number => ticks / TICKS_PER_S;

/** The fewest control steps that last `seconds` or more. */
export const controlStepsAtLeast = (seconds: number): number => ticksAtLeast(seconds * CONTROL_STEPS_PER_TICK);
