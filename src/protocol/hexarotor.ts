import type { Vec3 } from '../core/vector.js';
import { DEFAULT_FLIGHT } from './defaults.js';
import type { DroneSpec, Role } from './specs.js';

/** A solid cylinder whose axis is the body's z. */
export interface HullCylinder {
  /** In the body frame. */
  readonly center: Vec3;
  /** About its axis. */
  readonly radiusM: number;
  /** Along its axis, to either side of the centre. */
  readonly halfHeightM: number;
}

/** The shapes that touch walls and stop the drone's own camera rays: a box at the origin, rotor discs and the LiDAR. */
export interface HullSpec {
  /** Half the size of the central box, along the body's axes. */
  readonly boxHalfSizeM: Vec3;
  /** The rotor discs, and an explorer's LiDAR. */
  readonly cylinders: readonly HullCylinder[];
}

/** A drone as `gazebo` physics flies it. Vectors are along the body's x, y and z. */
export interface HexarotorSpec {
  /** The true mass. */
  readonly massKg: number;
  /** The true principal moments of inertia. */
  readonly inertiaKgM2: Vec3;
  /** From the centre to each rotor's axis. */
  readonly armM: number;
  /** Above the body's centre, which is the point that odometry reports. An explorer's LiDAR raises it. */
  readonly centerOfMassHeightM: number;
  /** Of the rotor plane, above the centre of mass. */
  readonly rotorHeightM: number;
  /** A rotor's torque about its axis, for each newton of its thrust. */
  readonly yawTorqueM: number;
  /** The speed at which a rotor saturates. */
  readonly maxRotorRadPerS: number;
  /** The drag in the rotor plane, in newtons for each m/s of airspeed and each rad/s of rotor speed. */
  readonly rotorDrag: number;
  /** The mass that the flight controller assumes, which differs from the true one. */
  readonly assumedMassKg: number;
  /** The moments of inertia that the flight controller assumes. */
  readonly assumedInertiaKgM2: Vec3;
  /** The arm length that the flight controller assumes. */
  readonly assumedArmM: number;
  /** The attitude loop's angular acceleration for each rad/s of error in the roll, pitch and yaw rates. */
  readonly rateGainsPerS: Vec3;
  /** The collision shapes. */
  readonly hull: HullSpec;
}

/** The constants of the official flight controller that both roles share. */
export const FLIGHT_CONTROLLER = {
  gravityMps2: 9.781,
  /** A position, velocity or acceleration that is shorter than this counts as left out. */
  negligible: 0.01,
  /** The position loop runs this often, and adds its error to a sum with no time step. */
  periodS: 0.05,
  positionSumLimit: 10,
  positionSumGains: [0.03, 0.03, 0.07],
  yawSumLimit: 1.57,
  yawSumGain: 0.02,
  tiltGainPerS2: 200,
  tiltSumLimit: 0.6,
  tiltSumGain: 2,
} as const;

/** From the nose, anticlockwise seen from above. */
export const ROTOR_ANGLES_RAD = [30, 90, 150, 210, 270, 330].map((degrees) => (degrees * Math.PI) / 180);

const ROTOR_DRAG = 8.06428e-5;
const DISC_THICKNESS_M = 0.005;

function rotorDiscs(armM: number, heightM: number, radiusM: number): HullCylinder[] {
  return ROTOR_ANGLES_RAD.map((angleRad) => ({
    center: [armM * Math.cos(angleRad), armM * Math.sin(angleRad), heightM],
    radiusM,
    halfHeightM: DISC_THICKNESS_M / 2,
  }));
}

const STANDARD: Readonly<Record<Role, HexarotorSpec>> = {
  explorer: {
    massKg: 3.385,
    inertiaKgM2: [0.1085, 0.1085, 0.175],
    armM: 0.43,
    centerOfMassHeightM: 0.0492,
    rotorHeightM: 0.0248,
    yawTorqueM: 0.032,
    maxRotorRadPerS: 900,
    rotorDrag: ROTOR_DRAG,
    assumedMassKg: (0.19 * 159) / FLIGHT_CONTROLLER.gravityMps2,
    assumedInertiaKgM2: [0.0764882, 0.0764882, 0.162833],
    assumedArmM: 0.43,
    rateGainsPerS: [40, 25, 20],
    hull: {
      boxHalfSizeM: [0.1, 0.1, 0.16],
      cylinders: [...rotorDiscs(0.43, 0.074, 0.2), { center: [0, 0, 0.2], radiusM: 0.0516, halfHeightM: 0.0717 / 2 }],
    },
  },
  photographer: {
    massKg: 1.545,
    inertiaKgM2: [0.0356, 0.0468, 0.0991],
    armM: 0.215,
    centerOfMassHeightM: 0.0007,
    rotorHeightM: 0.0363,
    yawTorqueM: 0.048,
    maxRotorRadPerS: 838,
    rotorDrag: ROTOR_DRAG,
    assumedMassKg: (0.19 * 85) / FLIGHT_CONTROLLER.gravityMps2,
    assumedInertiaKgM2: [0.034756, 0.045893, 0.0977],
    assumedArmM: 0.2156,
    rateGainsPerS: [25, 25, 20],
    hull: { boxHalfSizeM: [0.05, 0.05, 0.08], cylinders: rotorDiscs(0.215, 0.037, 0.1) },
  },
};

/** The official airframe of a drone's role, as new objects. Its `radiusM` scales the hull, and `dragPerS` the drag. */
export function hexarotorOf({ role, flight }: Pick<DroneSpec, 'role' | 'flight'>): HexarotorSpec {
  const standard = structuredClone(STANDARD[role]);
  const size = flight.radiusM / DEFAULT_FLIGHT[role].radiusM;
  const scaled = ([x, y, z]: Vec3): Vec3 => [size * x, size * y, size * z];
  return {
    ...standard,
    rotorDrag: standard.rotorDrag * (flight.dragPerS / DEFAULT_FLIGHT[role].dragPerS),
    hull: {
      boxHalfSizeM: scaled(standard.hull.boxHalfSizeM),
      cylinders: standard.hull.cylinders.map(({ center, radiusM, halfHeightM }) => ({
        center: scaled(center),
        radiusM: size * radiusM,
        halfHeightM: size * halfHeightM,
      })),
    },
  };
}

/** Whether a ray enters the hull within a length. It is given in the body frame, with a unit direction. */
export function hullBlocks({ boxHalfSizeM, cylinders }: HullSpec, origin: Vec3, along: Vec3, lengthM: number): boolean {
  let enterM = -Infinity;
  let leaveM = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const a = (-boxHalfSizeM[axis] - origin[axis]) / along[axis];
    const b = (boxHalfSizeM[axis] - origin[axis]) / along[axis];
    enterM = Math.max(enterM, Math.min(a, b));
    leaveM = Math.min(leaveM, Math.max(a, b));
  }
  if (enterM > 0 && enterM <= Math.min(leaveM, lengthM)) return true;

  const levelSquared = along[0] * along[0] + along[1] * along[1];
  for (const { center, radiusM, halfHeightM } of cylinders) {
    const a = (center[2] - halfHeightM - origin[2]) / along[2];
    const b = (center[2] + halfHeightM - origin[2]) / along[2];
    if (a < 0 && b < 0) continue;
    const x = center[0] - origin[0];
    const y = center[1] - origin[1];
    const nearestM = levelSquared > 0 ? (x * along[0] + y * along[1]) / levelSquared : 0;
    const insideSquared = radiusM * radiusM - (x - nearestM * along[0]) ** 2 - (y - nearestM * along[1]) ** 2;
    if (insideSquared < 0) continue;
    const halfChordM = Math.sqrt(insideSquared / levelSquared);
    enterM = Math.max(Math.min(a, b), nearestM - halfChordM);
    if (enterM > 0 && enterM <= Math.min(Math.max(a, b), nearestM + halfChordM, lengthM)) return true;
  }
  return false;
}
