import { Airframe } from '../flight/airframe.js';
import { Controller } from '../flight/controller.js';
import { Drone } from '../flight/drone.js';
import { Gimbal, GimbalAxis } from '../flight/gimbal.js';
import { Hull } from '../flight/hull.js';
import { TiltAxis } from '../flight/tilt-axis.js';
import { Traffic } from '../flight/traffic.js';
import { Antenna } from '../radio/line-of-sight.js';
import { Links } from '../radio/links.js';
import { Network } from '../radio/network.js';
import { Scoreboard } from '../scoring/scoreboard.js';
import { ScoreSheet, Standing } from '../scoring/standing.js';
import { Shutter } from '../sensors/camera.js';
import { KeyframeMaker } from '../sensors/keyframes.js';
import { Lidar } from '../sensors/lidar.js';
import { MissionClock } from './clock.js';
import { Instruments } from './instruments.js';
import { Mission } from './mission.js';
import { TrajectoryHash } from './trajectory-hash.js';

/** For snapshots: besides these, a mission holds only its scene, `Random`, typed arrays and plain data. */
export const MISSION_CLASSES = {
  Airframe,
  Antenna,
  Controller,
  Drone,
  Gimbal,
  GimbalAxis,
  Hull,
  Instruments,
  KeyframeMaker,
  Lidar,
  Links,
  Mission,
  MissionClock,
  Network,
  Scoreboard,
  ScoreSheet,
  Shutter,
  Standing,
  TiltAxis,
  Traffic,
  TrajectoryHash,
} as const;
