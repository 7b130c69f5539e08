// An observation and a reward of your own. As a module's default export, these options also work on worker threads.
import { Box, TICK_S, type EnvOptions, type ObservationBuilder, type RewardTerm } from 'caric-gym';

/** The time since the last link with the station, in minutes. A builder sees only what its drone knows. */
const silence: ObservationBuilder<'silence', Float32Array, { linkedAtS: number }> = {
  name: 'silence',
  space: () => new Box(0, Infinity, [1]),
  start: () => ({ linkedAtS: 0 }),
  update({ percept }, memory) {
    if (percept.stationLinked) memory.linkedAtS = percept.timeS;
  },
  observe: ({ percept }, memory) => Float32Array.of((percept.timeS - memory.linkedAtS) / 60),
};

/** A cost for each metre flown. A reward may read the ground truth. */
const distance: RewardTerm = {
  name: 'distance',
  weight: 0.05,
  earned: (mission) =>
    mission.status().map(({ alive, odometry }) => (alive ? -TICK_S * Math.hypot(...odometry.velocity) : 0)),
};

export default {
  scenario: 'mixed:tiny',
  profile: 'fast',
  action: 'viewpoint',
  skipToDecision: true,
  observation: ['candidates', silence],
  reward: ['captured', distance, { type: 'crash', weight: 10 }],
} as const satisfies EnvOptions;
