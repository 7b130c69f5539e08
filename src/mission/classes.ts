import { GaussMarkovNoise } from '../core/gauss-markov.js';
import { SimulatedDrone } from '../flight/drone.js';
import { PositionController } from '../flight/gazebo/controller.js';
import { GazeboFlight, HullContacts } from '../flight/gazebo/flight.js';
import { Hexarotor } from '../flight/gazebo/hexarotor.js';
import { Gimbal, GimbalAxis } from '../flight/gimbal.js';
import { IdealAirframe, TiltDynamics } from '../flight/ideal/airframe.js';
import { IdealController, IdealFlight, SphereContacts } from '../flight/ideal/flight.js';
import { SphereCollider } from '../flight/ideal/hull.js';
import { SphereSweeper } from '../flight/sphere-sweeper.js';
import { Wind } from '../flight/wind.js';
import { Antenna, LinkTable } from '../radio/line-of-sight.js';
import { RadioNetwork } from '../radio/network.js';
import { Scoreboard, DroneScoreTable, BestScores } from '../scoring/scoreboard.js';
import { CameraShutter, DroneSensors } from '../sensors/drone-sensors.js';
import { KeyframeMaker } from '../sensors/keyframes.js';
import { Lidar } from '../sensors/lidar.js';
import { SensorNoise } from '../sensors/noise.js';
import { MissionClock } from './clock.js';
import { Mission } from './mission.js';
import { TrajectoryHash } from './trajectory-hash.js';

/** For snapshots: besides these, a mission holds only its scene, `Random`, typed arrays and plain data. */
export const MISSION_CLASSES = {
  IdealAirframe,
  Antenna,
  IdealController,
  SimulatedDrone,
  GaussMarkovNoise,
  GazeboFlight,
  Gimbal,
  GimbalAxis,
  Hexarotor,
  SphereCollider,
  HullContacts,
  IdealFlight,
  DroneSensors,
  KeyframeMaker,
  Lidar,
  LinkTable,
  Mission,
  MissionClock,
  RadioNetwork,
  PositionController,
  Scoreboard,
  DroneScoreTable,
  SensorNoise,
  CameraShutter,
  SphereContacts,
  BestScores,
  SphereSweeper,
  TiltDynamics,
  TrajectoryHash,
  Wind,
} as const;
