import { Autopilot } from './autopilot.js';
import { AimPredictor } from './control/aim-predictor.js';
import { OuterLoop } from './control/outer-loop.js';
import { CameraModel } from './inspection/camera-view.js';
import { ShotSearch } from './inspection/fixation.js';
import { CameraPlanner } from './inspection/gaze.js';
import { OpenList } from './inspection/open-list.js';
import { RevisitYield } from './inspection/revisit-yield.js';
import { GainEstimator } from './inspection/sight.js';
import { Targets } from './inspection/targets.js';
import { NavigationGrid } from './map/airspace.js';
import { CellSet } from './map/cell-set.js';
import { Mapper } from './map/mapper.js';
import { LidarReturnStore } from './map/returns.js';
import { ScanIntegrator } from './map/surveyor.js';
import { VoxelMap } from './map/voxel-map.js';
import { ClearanceChecker } from './navigation/clearance.js';
import { ReturnPlanner } from './navigation/homing.js';
import { Navigator } from './navigation/navigator.js';
import { CollisionAvoidance } from './navigation/traffic.js';
import { WorldModel } from './onboard.js';
import { FrontierMap } from './planning/frontier.js';
import { GoalProposer } from './planning/options.js';
import { ViewpointSampler } from './planning/viewpoints.js';
import { Gossip } from './team/gossip.js';
import { Relay } from './team/relay.js';
import { Team } from './team/team.js';

/** Every class that onboard state is made of, so that a snapshot can rebuild it. */
export const ONBOARD_CLASSES = [
  AimPredictor,
  NavigationGrid,
  GainEstimator,
  Autopilot,
  CameraModel,
  CellSet,
  ClearanceChecker,
  ShotSearch,
  FrontierMap,
  CameraPlanner,
  Gossip,
  ReturnPlanner,
  Mapper,
  Navigator,
  WorldModel,
  OpenList,
  GoalProposer,
  OuterLoop,
  Relay,
  LidarReturnStore,
  RevisitYield,
  ScanIntegrator,
  Targets,
  Team,
  CollisionAvoidance,
  ViewpointSampler,
  VoxelMap,
];
