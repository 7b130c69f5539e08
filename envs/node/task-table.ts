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

const TALK = {
  scenario: 'mixed:small:explorers=1:photographers=3',
  // The explorer takes one image, on the ground, and no more.
  randomize: { explorers: { camera: { triggerIntervalS: [3600, 3600] } } },
  neighborSlots: 3,
} as const;

const SWARM = { scenario: 'mixed:medium:explorers=4:photographers=12:budgetS=45', neighborSlots: 4 } as const;

const ROUGH = {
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
} as const;

const SOLO_SCENARIO = 'mixed:tiny:explorers=1:photographers=0';
/** The world position tells a policy nothing that carries over to another site. */
const ODOMETRY = { type: 'odometry', position: false } as const;
const SURFACES = { type: 'surfaces', rows: 96 } as const;
const FRONTIERS = { type: 'frontiers', rows: 16 } as const;
const ALONE = [ODOMETRY, GIMBAL, MISSION, SURFACES, FRONTIERS, 'clearance', 'home'] as const;

/** Each image is paid at once, and what the station has not received is taken back at the end. */
const DENSE = {
  reward: [
    { type: 'captured', weight: 1, credit: 'drone' },
    { type: 'undelivered', weight: 1, credit: 'drone' },
  ],
} as const;

const TEAM_V2 = {
  ...TEAM,
  ...DENSE,
  observation: [...ALONE, { type: 'teammates', rows: 2 }, 'neighbors', 'messages'],
} as const;

/** The options of `makeEnv` that each named task stands for. A name fixes its options and spaces: others need a new name. */
export const TASKS = {
  'solo-v1': {
    ...COMMON,
    scenario: SOLO_SCENARIO,
    action: 'guided',
    observation: ['odometry', GIMBAL, VOXELS, MISSION],
  },
  'team-v1': TEAM,
  'talk-v1': {
    ...TEAM,
    ...TALK,
    observation: [
      ODOMETRY,
      GIMBAL,
      { ...VOXELS, photographerLevels: 0 },
      'messages',
      { ...MISSION, photographerBoxes: false },
    ],
  },
  'swarm-v1': { ...TEAM, ...SWARM },
  'rough-v1': { ...TEAM, ...ROUGH },
  'viewpoint-v1': {
    ...COMMON,
    scenario: 'mixed:small',
    action: { type: 'viewpoint', shuffle: true },
    observation: ['odometry', 'gimbal', MISSION, 'neighbors', 'candidates'],
    stepS: 0.1,
    skipToDecision: true,
  },
  'solo-v2': { ...COMMON, ...DENSE, scenario: SOLO_SCENARIO, action: 'guided', observation: ALONE },
  'team-v2': TEAM_V2,
  'talk-v2': {
    ...TEAM_V2,
    ...TALK,
    observation: [
      ODOMETRY,
      GIMBAL,
      { ...MISSION, photographerBoxes: false },
      { ...SURFACES, photographers: false },
      FRONTIERS,
      'clearance',
      'home',
      { type: 'teammates', rows: 3, photographers: false },
      'messages',
    ],
  },
  'swarm-v2': {
    ...TEAM_V2,
    ...SWARM,
    observation: [...ALONE, { type: 'teammates', rows: 15 }, 'neighbors', 'messages'],
  },
  'rough-v2': { ...TEAM_V2, ...ROUGH },
  'caric-v2': {
    ...TEAM_V2,
    scenario: 'mixed:medium:explorers=2:photographers=3:budgetS=140',
    physics: 'gazebo',
    profile: 'standard',
    observation: [...ALONE, { type: 'teammates', rows: 4 }, 'neighbors', 'messages'],
    neighborSlots: 4,
  },
  'unseen-v2': { ...TEAM_V2, scenario: 'unseen:small' },
} as const;

/** The name of a task, such as `team-v1`. */
export type TaskName = keyof typeof TASKS;

export const TASK_NAMES = Object.keys(TASKS) as readonly TaskName[];

/** What each task asks, in a line. */
export const TASK_DESCRIPTIONS: Readonly<Record<TaskName, string>> = {
  'solo-v1': 'solo-v2 with crops of voxels as its view of the map',
  'team-v1': 'team-v2 with crops of voxels as its view of the map',
  'talk-v1': 'talk-v2 with crops of voxels as its view of the map',
  'swarm-v1': 'swarm-v2 with crops of voxels as its view of the map',
  'rough-v1': 'rough-v2 with crops of voxels as its view of the map',
  'viewpoint-v1': "A choice among the autopilot's viewpoints, in shuffled order",
  'solo-v2': 'One explorer on tiny scenes: the first thing to train',
  'team-v2': 'One explorer and two photographers on small scenes',
  'talk-v2': 'An explorer with no camera must tell three blind photographers where the work is',
  'swarm-v2': 'Sixteen drones on medium scenes',
  'rough-v2': 'team-v2 under gazebo physics, with wind, noise and latency drawn for each episode',
  'caric-v2': "The competition's form: five drones, gazebo physics, the standard LiDAR and larger scenes",
  'unseen-v2': 'team-v2 on bridges, wind turbines and pylons, to test what carries over',
};
