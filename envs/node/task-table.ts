/** All that the tasks share. Every option is written out, so that a change of a default cannot change a task. */
const COMMON = {
  profile: 'fast',
  physics: 'ideal',
  trigger: 'auto',
  episodesPerScene: 1,
  reward: [
    { type: 'captured', weight: 0.5, credit: 'drone' },
    { type: 'delivered', weight: 0.5, credit: 'drone' },
  ],
  stepS: 0.5,
  skipToDecision: false,
  neighborSlots: 2,
  messageWidth: 0,
  candidateCount: 16,
  onMaskedAction: 'throw',
} as const;

const VOXELS = { type: 'voxels', size: [9, 9, 9], cellM: 2, levels: 3 } as const;
const GIMBAL = { type: 'gimbal', sharpDepth: true } as const;
const MISSION = { type: 'mission', boxes: 4 } as const;

const TEAM = {
  ...COMMON,
  scenario: 'mixed:small',
  action: 'guided',
  observation: ['odometry', GIMBAL, VOXELS, 'neighbors', 'messages', MISSION],
  messageWidth: 8,
} as const;

/** The options of `makeEnv` that each named task stands for. A task never changes: a new version gets a new name. */
export const TASKS = {
  'solo-v1': {
    ...COMMON,
    scenario: 'mixed:tiny:explorers=1:photographers=0',
    action: 'guided',
    observation: ['odometry', GIMBAL, VOXELS, MISSION],
  },
  'team-v1': TEAM,
  'talk-v1': {
    ...TEAM,
    scenario: 'mixed:small:explorers=1:photographers=3',
    // The explorer takes one image, on the ground, and no more.
    randomize: { explorers: { camera: { triggerIntervalS: [3600, 3600] } } },
    observation: [
      { type: 'odometry', position: false },
      GIMBAL,
      { ...VOXELS, photographerLevels: 0 },
      'messages',
      { ...MISSION, photographerBoxes: false },
    ],
    neighborSlots: 3,
  },
  'swarm-v1': { ...TEAM, scenario: 'mixed:medium:explorers=4:photographers=12:budgetS=45', neighborSlots: 4 },
  'rough-v1': {
    ...TEAM,
    physics: 'gazebo',
    randomize: {
      disturbances: {
        commandLatencyS: [0, 0.2],
        windSpeedMps: [0, 6],
        gustMps: [0, 2],
        positionNoiseM: [0, 0.1],
        velocityNoiseMps: [0, 0.1],
        attitudeNoiseDeg: [0, 0.5],
        lidarRangeNoiseM: [0, 0.05],
      },
    },
  },
  'viewpoint-v1': {
    ...COMMON,
    scenario: 'mixed:small',
    action: { type: 'viewpoint', shuffle: true },
    observation: ['odometry', 'gimbal', MISSION, 'neighbors', 'candidates'],
    stepS: 0.1,
    skipToDecision: true,
  },
} as const;

/** The name of a task, such as `team-v1`. */
export type TaskName = keyof typeof TASKS;

export const TASK_NAMES = Object.keys(TASKS) as readonly TaskName[];

/** What each task asks, in a line. */
export const TASK_DESCRIPTIONS: Readonly<Record<TaskName, string>> = {
  'solo-v1': 'One explorer on tiny scenes: the first thing to train',
  'team-v1': 'One explorer and two photographers on small scenes',
  'talk-v1': 'An explorer with no camera must tell three blind photographers where the work is',
  'swarm-v1': 'Sixteen drones on medium scenes',
  'rough-v1': 'team-v1 under gazebo physics, with wind, noise and latency drawn for each episode',
  'viewpoint-v1': "A choice among the autopilot's viewpoints, in shuffled order",
};
