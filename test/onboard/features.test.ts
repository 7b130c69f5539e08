// A stored checkpoint reads each column of a candidate as it was in training. So each feature's place, sign and scale
// is held here, in situations that are small enough to work out by hand. No drone flies.
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.js';
import { add, type Vec3 } from '../../src/core/vector.js';
import { Autopilot } from '../../onboard/autopilot/autopilot.js';
import { AIM_TOLERANCE_RAD } from '../../onboard/core/limits.js';
import { FLAT, POINT } from '../../onboard/map/constants.js';
import { cellCenter, cellOf } from '../../onboard/core/grid.js';
import type { Goal } from '../../onboard/autopilot/candidate.js';
import { CANDIDATE_FEATURE_NAMES, describeCandidates } from '../../onboard/autopilot/features.js';
import { DEFAULT_RADIO } from '../../src/protocol/defaults.js';
import { explorer, missionOf, photographer } from '../support/missions.js';
import { chart } from '../support/planners.js';
import { addTarget, probeWith, recordResult } from './probes.js';

/** A target. It faces the west unless told otherwise. `gain` puts it in the candidate's view. */
interface Target {
  readonly at: Vec3;
  readonly kind?: number;
  readonly normal?: Vec3;
  readonly best?: number;
  readonly searched?: boolean;
  readonly gain?: number;
}

/** All places are offsets from the candidate, which lies at the centre of a block. */
interface Situation {
  /** The default is 20 m to the west. */
  readonly drone?: Vec3;
  readonly velocity?: Vec3;
  readonly yawRad?: number;
  readonly gimbal?: { pitchRad?: number; yawRad?: number };
  readonly timeLeftS?: number;
  /** The default is due east. */
  readonly lookAt?: Vec3;
  readonly candidate?: Partial<Pick<Goal, 'kind' | 'mappingGain' | 'direct' | 'travelS'>>;
  readonly targets?: readonly Target[];
  /** Another candidate on offer, with a gain on each of the targets. */
  readonly other?: { at: Vec3; gains: number[]; travelS?: number };
  readonly mate?: { at: Vec3; goal?: Vec3; silentS?: number };
  /** Whether the drone knows the air to be free. */
  readonly mapped?: boolean;
}

const NOW_S = 100;
const mission = missionOf({
  fleet: [explorer('self', [-20, 0, 0.1]), photographer('mate', [-20, 4, 0.1])],
  rules: { radio: { ...DEFAULT_RADIO, rangeM: 5 } },
});
const newPilot = () => new Autopilot(mission.briefing('self'), new Random(0));

const { world, navigator, returnPlanner } = newPilot();
const PLACE = cellCenter(world.targets.grid, cellOf(world.targets.grid, [0, 0, 10]));
const TOP_SPEED_MPS = navigator.topSpeedMps;

function featuresIn(situation: Situation) {
  const { drone = [-20, 0, 0], velocity = [0, 0, 0], yawRad = 0, timeLeftS = 300, other, mate } = situation;
  const { lookAt = [5, 0, 0], targets = [] } = situation;
  const pilot = newPilot();
  const { airspace, targets: known } = pilot.world;
  const ids = targets.map(({ at, kind = FLAT, normal = [-1, 0, 0], best = 0, searched = false }) => {
    const id = addTarget(known, kind, add(PLACE, at), normal);
    recordResult(known, id, best, Number(searched));
    return id;
  });
  if (situation.mapped) chart(airspace);
  if (mate) {
    const [position, goal] = [add(PLACE, mate.at), add(PLACE, mate.goal ?? mate.at)];
    probeWith(pilot.world, 'probeHear', { timeS: NOW_S - (mate.silentS ?? 0), position, goal }, 1);
  }
  const goalAt = (at: Vec3, gains: number[], rest: Situation['candidate']): Goal => ({
    ...{
      kind: 'inspect',
      position: add(PLACE, at),
      lookAt: add(PLACE, lookAt),
      mappingGain: 0,
      direct: true,
      travelS: 2.5,
    },
    viewGain: { ids, gains, weights: gains, total: gains.reduce((a, b) => a + b, 0) },
    ...rest,
  });
  const gains = targets.map(({ gain = 0 }) => gain);
  const candidates = [goalAt([0, 0, 0], gains, situation.candidate)];
  if (other) candidates.push(goalAt(other.at, other.gains, { travelS: other.travelS ?? 2.5 }));
  const start = mission.percept('self');
  const percept = {
    ...{ ...start, timeS: NOW_S, timeLeftS },
    odometry: { ...start.odometry, position: add(PLACE, drone), velocity, yawRad },
    gimbal: { ...start.gimbal, ...situation.gimbal },
  };
  pilot.world.onboard.port.load(percept);
  return describeCandidates(pilot, percept, candidates, candidates)[0].features;
}

/** The scale of every gain. A patch that nobody has searched is worth 1. */
const patches = (count: number) => Math.log(count + 0.05) / 3;

/** A patch 4 m east of a place, which a camera there, 0.3 m under the drone, sees head-on and at full resolution. */
const seenFrom = ([x, y, z]: Vec3, gain?: number): Target => ({ at: [x + 4, y, z - 0.3], gain });
const HERE: Vec3 = [0, 0, 0];
const MIXED_GAIN: Target[] = [
  { at: [2, 0, 0], kind: POINT, best: 0.5, gain: 1 },
  { at: [2, 1, 0], kind: POINT, best: 0.7, gain: 2 },
  { at: [2, 2, 0], searched: true, gain: 3 },
  { at: [2, 0, 1], gain: 4 },
];
/** Blocks are 8 m wide. One patch lies in the candidate's block, two √2 blocks away, and four 3 blocks away. */
const SPREAD_WORK: Target[] = [HERE, ...Array(2).fill([8, 8, 0]), ...Array(4).fill([-24, 0, 0])].map((at) => ({ at }));
const FORTY_POINTS: Target[] = Array(40).fill({ at: [18, 0, 0], kind: POINT });

/** For each feature, in the order of the columns: what it is in each of some situations. */
const MEANINGS: Record<(typeof CANDIDATE_FEATURE_NAMES)[number], [string, Situation, number][]> = {
  gain: [
    ['is the log of the gain in view', { targets: [seenFrom(HERE, 2), seenFrom(HERE, 4)] }, patches(6)],
    ['is finite with none', {}, Math.log(0.05) / 3],
    ['is in patches, here of two points each', { targets: [seenFrom(HERE, 6), ...FORTY_POINTS] }, patches(3)],
  ],
  unclaimedGain: [
    [
      "leaves out what a teammate's goal has in view",
      { targets: [seenFrom(HERE, 3)], mate: { at: [0, 20, 0], goal: HERE } },
      patches(2),
    ],
    [
      'but not what the teammate has',
      { targets: [seenFrom(HERE, 3)], mate: { at: HERE, goal: [0, 20, 0] } },
      patches(3),
    ],
    ['nor a goal heard of 13 s ago', { targets: [seenFrom(HERE, 3)], mate: { at: HERE, silentS: 13 } }, patches(3)],
  ],
  gainOnTheWay: [
    ['is the gain at half way', { targets: [seenFrom([-10, 0, 0]), seenFrom([-10, 0, 0])] }, patches(2)],
    ['unless it is claimed', { targets: [seenFrom([-10, 0, 0])], mate: { at: [-10, 0, 0] } }, patches(0)],
    ['or the way is not direct', { targets: [seenFrom([-10, 0, 0])], candidate: { direct: false } }, patches(0)],
  ],
  mappingGain: [['is the log of what the LiDAR would add', { candidate: { mappingGain: 7 } }, patches(7)]],
  gainInOneImage: [
    [
      'leaves out what is behind the camera',
      {
        targets: [
          { at: [4, 0, 0], gain: 2 },
          { at: [-4, 0, 0], gain: 5 },
        ],
      },
      patches(2),
    ],
  ],
  focus: [
    [
      'is the length of the mean direction to the gain',
      {
        targets: [
          { at: [4, 0, 0], gain: 3 },
          { at: [0, 2, 0], gain: 4 },
        ],
      },
      5 / 7,
    ],
  ],
  pointShare: [['is the share of the gain on detected points', { targets: MIXED_GAIN }, 0.3]],
  reshootShare: [['is that on points with a score above 0.6', { targets: MIXED_GAIN }, 0.2]],
  revisitShare: [['is that on patches searched before', { targets: MIXED_GAIN.slice(1) }, 3 / 9]],
  gainAround: [['fades out from 1 to 2 blocks', { targets: SPREAD_WORK }, patches(1 + 2 * (2 - Math.SQRT2))]],
  gainInRegion: [['fades out from 2.2 to 3.2 blocks', { targets: SPREAD_WORK }, patches(1 + 2 + 4 * 0.2)]],
  gainAfterwards: [
    [
      'is what another candidate would add, over 1.5 s there and a flight at 70% of top speed',
      { targets: [seenFrom(HERE, 2), seenFrom(HERE, 0)], other: { at: [0, 14, 0], gains: [3, 8] } },
      patches(9 / (1.5 + 20 / TOP_SPEED_MPS)),
    ],
  ],
  travelTime: [
    ['is half the log of the seconds and a half', { candidate: { travelS: 7.5 } }, Math.log(8) / 2],
    ['is finite with no flight', { candidate: { travelS: 0 } }, Math.log(0.5) / 2],
  ],
  slewLag: [
    [
      'is the time to tilt at 60°/s, and half a tick, less the flight',
      { gimbal: { pitchRad: Math.PI / 3 + AIM_TOLERANCE_RAD }, candidate: { travelS: 0.25 } },
      1 + 0.05 - 0.25,
    ],
    ['is at least −1 s', { candidate: { travelS: 9 } }, -1],
  ],
  direct: [
    ['is 1 if the straight line is free', {}, 1],
    ['and else 0', { candidate: { direct: false } }, 0],
  ],
  tight: [
    ['is 0 in known free air', { mapped: true }, 0],
    ['and else 1', {}, 1],
  ],
  rate: [
    [
      'is all the gain over the flight and 1.5 s there',
      { targets: [seenFrom(HERE, 5)], candidate: { mappingGain: 3 } },
      patches(8 / 4),
    ],
  ],
  rateBehindBest: [
    [
      'is the log of its ratio to the best',
      { targets: [seenFrom(HERE, 4)], other: { at: [0, 9, 0], gains: [6], travelS: 0.5 } },
      Math.log(1.05 / 3.05),
    ],
    ['is 0 for the best', { targets: [seenFrom(HERE, 4)], other: { at: [0, 9, 0], gains: [1] } }, 0],
  ],
  teammateDistance: [
    ['is log(1 + d / 5 m) from the candidate', { mate: { at: [6, 8, 0], goal: HERE } }, Math.log(3)],
    ['takes 60 m with no news of a teammate', {}, Math.log(13)],
  ],
  teammateGoalDistance: [
    ["is the same for the teammate's goal", { mate: { at: HERE, goal: [9, 12, 0] } }, Math.log(4)],
  ],
  teammateLead: [
    ['is how much nearer the teammate is, in 20 m', { mate: { at: [3, 4, 0] } }, 0.75],
    ['is negative if the drone is nearer', { mate: { at: [18, 24, 0] } }, -0.5],
  ],
  alongVelocity: [
    ['is the speed towards it, over top speed', { velocity: [3, 2, 0] }, 3 / TOP_SPEED_MPS],
    ['is negative when flying away', { drone: [0, 20, 0], velocity: [3, 2, 0] }, -2 / TOP_SPEED_MPS],
  ],
  cameraTurn: [
    [
      'is the turn of body and gimbal to the view, in half turns',
      { yawRad: 0.5, gimbal: { yawRad: 0.25 } },
      0.75 / Math.PI,
    ],
    ['goes the short way round', { yawRad: -0.75 * Math.PI, lookAt: [0, 5, 0] }, 0.75],
  ],
  cameraPitch: [
    ['is the tilt to the view, in radians', { gimbal: { pitchRad: 0.25 }, lookAt: [3, 0, 3] }, 0.25 + Math.PI / 4],
  ],
  viewPitch: [['is positive for a view downwards', { lookAt: [0, 3, -3] }, Math.PI / 4]],
  viewAhead: [['is the cosine between the flight and the view', { lookAt: [-3, 4, 0] }, -0.6]],
  climb: [
    ['is positive for a place above, in 10 m', { drone: [-20, 0, -4] }, 0.4],
    ['is negative for one below', { drone: [-20, 0, 15] }, -1.5],
    ['stops at 3, as every feature does', { drone: [-20, 0, 45] }, -3],
  ],
  height: [['is log(1 + z / 10 m) of the place', { drone: [-20, 0, 5] }, Math.log(1 + PLACE[2] / 10)]],
  outward: [
    [
      'is how much farther from the centre of the work it is, in 10 m',
      { targets: [{ at: [-16, 0, 0] }, { at: [-8, 0, 0] }] },
      0.4,
    ],
    ['is negative towards the work', { targets: [{ at: [8, 0, 0] }] }, -2],
  ],
  timeToSpare: [
    ['is at most 1', {}, 1],
    ['is the time left on arrival, in 30 s', { timeLeftS: 70, candidate: { travelS: 55 } }, 0.5],
    [
      'less the way home in the last minute',
      { timeLeftS: 20, candidate: { travelS: 5 } },
      (15 - returnPlanner.estimateS(PLACE)) / 30,
    ],
  ],
  explore: [
    ['is 1 for a frontier', { candidate: { kind: 'explore' } }, 1],
    ['and else 0', { candidate: { kind: 'meet' } }, 0],
  ],
  meet: [
    ['is 1 for a way to a teammate', { candidate: { kind: 'meet' } }, 1],
    ['and else 0', { candidate: { kind: 'explore' } }, 0],
  ],
  gainHere: [
    [
      'is the gain where the drone is',
      { drone: [-15, 0, 0], targets: [seenFrom([-15, 0, 0]), seenFrom([-15, 0, 0]), seenFrom(HERE, 9)] },
      patches(2),
    ],
  ],
  workLeft: [
    [
      'is all known gain for each drone and second left',
      { targets: SPREAD_WORK, timeLeftS: 8.5 },
      patches(7 / 2 / (8.5 + 1.5)),
    ],
  ],
};

test('the features are in the columns in which checkpoints expect them', () => {
  expect(CANDIDATE_FEATURE_NAMES).toEqual(Object.keys(MEANINGS));
});

describe.each(Object.keys(MEANINGS).map((name, column) => [name as keyof typeof MEANINGS, column] as const))(
  '%s',
  (name, column) => {
    test.each(MEANINGS[name])('%s', (_meaning, situation, expected) => {
      expect(featuresIn(situation)[column]).toBeCloseTo(expected, 5);
    });
  },
);
