// The `-v2` tasks' observation in metres and seconds, under its names. It is what a script or a network starts from.
import { InputError } from '../../src/core/errors.js';
import { radians } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import { DEFAULT_CAMERA } from '../../src/protocol/defaults.js';
import type { CameraSpec } from '../../src/protocol/specs.js';
import { widthOf, type Rows } from './features.js';
import {
  FAR_M,
  NEAR_M,
  SPEED_MPS,
  LONG_MISSION_S,
  DEPTH_UNIT_M,
  AREA_M2,
  POINTS,
  CLEARANCE_M,
  SHORT_S,
} from './units.js';
import { type MissionObservation } from './observations/mission.js';
import { FRONTIER_COLUMNS } from './observations/frontiers.js';
import { SURFACE_COLUMNS } from './observations/surfaces.js';
import { TEAMMATE_COLUMNS } from './observations/teammates.js';

/** The observation of a `-v2` task. `solo-v2` has no teammates or messages. */
export interface SurfaceObservation {
  odometry: Float32Array;
  gimbal: Float32Array;
  mission: MissionObservation;
  surfaces: Rows;
  frontiers: Rows;
  clearance: Float32Array;
  home: Float32Array;
  teammates?: Rows;
  messages?: Rows;
}

/** A place in a table, with the way to it through the drone's map. */
export interface Destination {
  readonly offset: Vec3;
  /** The place to fly straight to. */
  readonly waypoint: Vec3;
  /** The length of the whole way, or 0 if the map holds none. */
  readonly pathM: number;
}

/**
 * A row of `surfaces`. Its way leads to the room in front of it, or in front of its fullest part if its middle has
 * none. Near the drone its cube is half a sharp depth wide. Positions, normals and means are weighted by what is
 * unfinished. Each 2 m cell that a surface crosses counts as 4 m².
 */
export interface Surface extends Destination {
  readonly normal: Vec3;
  readonly sizeM: number;
  readonly unimagedM2: number;
  readonly imagedM2: number;
  readonly clutter: number;
  readonly points: number;
  readonly poorPoints: number;
  readonly bestScore: number;
  readonly tries: number;
  readonly spentS: number;
  readonly visibility: number;
  /**
   * The greatest of 0.9, 0.65 and 0.4 sharp depths at which the drone may fly in front of it, or 0. If all are under
   * 2.5 m, that distance is tried too.
   */
  readonly room: number;
  readonly teammateM: number;
}

/** Vectors are in the heading frame, from the drone. */
export interface Reading {
  readonly velocity: Vec3;
  readonly yaw: { readonly sin: number; readonly cos: number };
  /** Where the camera points. A positive pitch looks down. */
  readonly camera: {
    readonly azimuthRad: number;
    readonly pitchRad: number;
    readonly axis: Vec3;
    readonly fired: boolean;
  };
  readonly sharpDepthM: number;
  readonly explorer: boolean;
  /** Since the mission's start. It cannot be worked out once no time is left, and is then 0. */
  readonly elapsedS: number;
  readonly timeLeftS: number;
  readonly linked: boolean;
  readonly station: Vec3;
  readonly undelivered: number;
  /** The centres of the nearest boxes. */
  readonly boxes: readonly Vec3[];
  readonly surfaces: readonly Surface[];
  readonly frontiers: readonly (Destination & { readonly areaM2: number })[];
  /** For each of `GUIDED_DIRECTIONS`. */
  readonly clearanceM: readonly number[];
  readonly home: { readonly waypoint: Vec3; readonly travelS: number; readonly known: boolean };
  readonly teammates: readonly (Destination & {
    readonly ageS: number;
    readonly explorer: boolean;
    readonly stranded: boolean;
  })[];
}

const vector = (values: Float32Array, at: number, unit = 1): Vec3 => [
  unit * values[at],
  unit * values[at + 1],
  unit * values[at + 2],
];

function rowsOf<Row>(table: Rows | undefined, width: number, read: (values: Float32Array, at: number) => Row): Row[] {
  const rows: Row[] = [];
  for (let row = 0; table && table.mask[row] === 1; row++) rows.push(read(table.features, row * width));
  return rows;
}

const NEEDED = ['odometry', 'gimbal', 'mission', 'surfaces', 'frontiers', 'clearance', 'home'];

/** @internal Refuses an observation, or its spaces, that `readObservation` cannot read. */
export function checkReadable(parts: object, gimbalSize: number | undefined, reader: string): void {
  const missing = NEEDED.find((name) => !(name in parts));
  if (missing) throw new InputError(`observation: add "${missing}", which ${reader} reads.`);
  if (gimbalSize !== 6) throw new InputError(`observation: ${reader} needs { type: "gimbal", sharpDepth: true }.`);
}

/** Names the numbers of a `-v2` task's observation, and undoes their scaling. `camera` gives the gimbal's limits. */
export function readObservation(
  observation: SurfaceObservation,
  camera: Pick<CameraSpec, 'maxGimbalPitchDeg' | 'maxGimbalYawDeg'> = DEFAULT_CAMERA,
): Reading {
  checkReadable(observation, observation.gimbal?.length, 'readObservation');
  const { odometry, gimbal, mission, clearance, home } = observation;
  const { status, boxes } = mission;
  const [azimuthRad, pitchRad] = [
    radians(camera.maxGimbalYawDeg) * gimbal[1],
    radians(camera.maxGimbalPitchDeg) * gimbal[0],
  ];
  const level = Math.cos(pitchRad);
  return {
    velocity: vector(odometry, 3, SPEED_MPS),
    yaw: { sin: odometry[6], cos: odometry[7] },
    camera: {
      azimuthRad,
      pitchRad,
      axis: [level * Math.cos(azimuthRad), level * Math.sin(azimuthRad), -Math.sin(pitchRad)],
      fired: gimbal[4] === 1,
    },
    sharpDepthM: DEPTH_UNIT_M * gimbal[5],
    explorer: status[2] === 1,
    elapsedS: status[0] > 0 ? LONG_MISSION_S * status[1] * (1 / status[0] - 1) : 0,
    timeLeftS: LONG_MISSION_S * status[1],
    linked: status[3] === 1,
    station: vector(status, 4, FAR_M),
    undelivered: 100 * status[10],
    boxes: rowsOf(boxes, widthOf(boxes), (row, at) => vector(row, at, FAR_M)),
    surfaces: rowsOf(observation.surfaces, SURFACE_COLUMNS.length, (row, at) => ({
      offset: vector(row, at, NEAR_M),
      normal: vector(row, at + 3),
      sizeM: NEAR_M * row[at + 6],
      unimagedM2: AREA_M2 * row[at + 7],
      imagedM2: AREA_M2 * row[at + 8],
      clutter: row[at + 9],
      points: Math.round(POINTS * row[at + 10]),
      poorPoints: Math.round(POINTS * row[at + 11]),
      bestScore: row[at + 12],
      tries: row[at + 13],
      spentS: SHORT_S * row[at + 14],
      visibility: row[at + 15],
      room: row[at + 16],
      teammateM: NEAR_M * row[at + 17],
      waypoint: vector(row, at + 18, NEAR_M),
      pathM: NEAR_M * row[at + 21],
    })),
    frontiers: rowsOf(observation.frontiers, FRONTIER_COLUMNS.length, (row, at) => ({
      offset: vector(row, at, NEAR_M),
      areaM2: AREA_M2 * row[at + 3],
      waypoint: vector(row, at + 4, NEAR_M),
      pathM: NEAR_M * row[at + 7],
    })),
    clearanceM: Array.from(clearance, (share) => CLEARANCE_M * share),
    home: { waypoint: vector(home, 0, NEAR_M), travelS: SHORT_S * home[3], known: home[4] === 1 },
    teammates: rowsOf(observation.teammates, TEAMMATE_COLUMNS.length, (row, at) => ({
      offset: vector(row, at, NEAR_M),
      ageS: SHORT_S * row[at + 6],
      explorer: row[at + 7] === 1,
      stranded: row[at + 8] === 1,
      waypoint: vector(row, at + 9, NEAR_M),
      pathM: NEAR_M * row[at + 12],
    })),
  };
}
