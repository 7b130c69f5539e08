import { SimulatedDrone } from '../flight/drone.js';
import { Mail } from '../protocol/mail.js';
import { Port } from '../protocol/port.js';
import { BestScores, DroneScoreTable, Scoreboard } from '../scoring/scoreboard.js';
import { MissionClock } from './clock.js';
import { Mission } from './mission.js';
import { HullReferee } from './referee.js';
import { Simulation } from './simulation.js';

/** For snapshots: besides these, a mission holds only its scene, its arena, typed arrays and plain data. */
export const MISSION_CLASSES = [
  BestScores,
  DroneScoreTable,
  HullReferee,
  Mail,
  Mission,
  MissionClock,
  Port,
  Scoreboard,
  SimulatedDrone,
  Simulation,
];
