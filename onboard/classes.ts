import { Autopilot } from './autopilot/autopilot.js';
import { CameraPlanner } from './autopilot/camera-planner.js';
import { GoalProposer } from './autopilot/goal-proposer.js';
import { Navigator } from './autopilot/navigator.js';
import { ReturnPlanner } from './autopilot/return-planner.js';
import { RevisitYieldEstimator } from './autopilot/revisits.js';
import { ShotSearch } from './autopilot/shot-search.js';
import { ViewpointSampler } from './autopilot/viewpoints.js';
import { ClearanceChecker } from './control/clearance.js';
import { CollisionAvoidance } from './control/collision-avoidance.js';
import { GimbalServo } from './control/gimbal-servo.js';
import { OuterLoop } from './control/outer-loop.js';
import { PathPlanner } from './control/path-search.js';
import { Onboard } from './core/onboard.js';
import { GuidedPilot } from './guided/pilot.js';
import { GainEstimator } from './map/gain-estimator.js';
import { Mapper } from './map/mapper.js';
import { NavigationGrid } from './map/navigation-grid.js';
import { TargetTable } from './map/targets.js';
import { VoxelMap } from './map/voxel-map.js';
import { FrontierMap } from './team/frontier.js';
import { Relay } from './team/gossip.js';
import { ImageLog } from './team/image-log.js';
import { Teammate } from './team/status.js';
import { WorldModel } from './team/world-model.js';

/** Every class that onboard state is made of, so that a snapshot can rebuild it. */
export const ONBOARD_CLASSES = [
  ...[Onboard, GainEstimator, Mapper, NavigationGrid, TargetTable, VoxelMap],
  ...[FrontierMap, ImageLog, Relay, Teammate, WorldModel],
  ...[ClearanceChecker, CollisionAvoidance, GimbalServo, OuterLoop, PathPlanner, GuidedPilot],
  ...[
    Autopilot,
    CameraPlanner,
    GoalProposer,
    Navigator,
    ReturnPlanner,
    RevisitYieldEstimator,
    ShotSearch,
    ViewpointSampler,
  ],
];
