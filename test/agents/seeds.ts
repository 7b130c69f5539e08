// One flight of a planner turns on rounding, so a test of what it can do flies several.

/** Rules under which each seed has starts of its own. */
export const JITTER = { startJitterM: 0.3, startYawJitterDeg: 30 };

/** Whether `wanted` of the first `seeds` seeds succeed. It stops as soon as they have. */
export async function succeedsOn(wanted: number, seeds: number, succeeds: (seed: number) => Promise<boolean>) {
  let successes = 0;
  for (let seed = 0; seed < seeds && successes < wanted; seed++) if (await succeeds(seed)) successes++;
  return successes === wanted;
}
