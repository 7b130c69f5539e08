// Figures that TypeScript and the kernel share. This file is compiled as both languages, so it imports nothing, and a
// number that is no count has a decimal point.

export const GRAVITY_MPS2 = 9.8;
/** Policies, sensors and the radio run once a tick. The controller runs twice. */
export const TICK_S = 0.1;
export const TICKS_PER_S = 10;
export const CONTROL_STEPS_PER_TICK = 2;
export const CONTROL_STEP_S = 0.05;

const ROUNDING = 1e-9;

/** The fewest ticks that last `seconds` or more. Time is counted in ticks, so that no rounding error builds up. */
export function ticksAtLeast(seconds: number): number {
  return Math.max(0, Math.ceil(seconds * TICKS_PER_S - ROUNDING));
}

/** The most ticks that fit in `seconds`. */
export function ticksAtMost(seconds: number): number {
  return Math.floor(seconds * TICKS_PER_S + ROUNDING);
}

export function secondsOf(ticks: number): number {
  return ticks / TICKS_PER_S;
}

/** The height of the centre of a drone that stands on the ground. */
export const LANDED_HEIGHT_M = 0.1;
/** A drone has taken off once it is above this height and faster than `MOVING_MPS`. A slower one is idle. */
export const TAKE_OFF_HEIGHT_M = 0.5;
export const MOVING_MPS = 0.1;

/** A point that scores less than this in a capture is not detected. */
export const MIN_SCORE = 0.2;
