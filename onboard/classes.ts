import { Autopilot } from './autopilot.js';
import { AimPredictor } from './control/aim-predictor.js';
import { OuterLoop } from './control/outer-loop.js';
import { FreeSpace } from './guided/free-space.js';
import { GuidedPilot } from './guided/pilot.js';
import { RouteMap } from './guided/route-map.js';
import { Trail } from './guided/trail.js';
import { WayHome } from './guided/way-home.js';
import { CameraModel } from './inspection/camera-model.js';
import { CameraPlanner } from './inspection/camera-planner.js';
import { GainEstimator } from './inspection/gain-estimator.js';
import { ImageLog } from './inspection/image-log.js';
import { ShotSearch } from './inspection/shot-search.js';
import { SurfaceTree } from './inspection/surface-tree.js';
import { OpenTargetList, RevisitYieldEstimator, TargetTable } from './inspection/targets.js';
import { CellSet } from './map/cell-set.js';
import { InspectionMarker } from './map/inspection-marker.js';
import { Mapper } from './map/mapper.js';
import { NavigationGrid } from './map/navigation-grid.js';
import { LidarReturnStore } from './map/returns.js';
import { ScanIntegrator } from './map/scan-integrator.js';
import { VoxelMap } from './map/voxel-map.js';
import { PyramidLevel } from './map/voxel-pyramid.js';
import { ClearanceChecker } from './navigation/clearance.js';
import { CollisionAvoidance } from './navigation/collision-avoidance.js';
import { CostField } from './navigation/cost-field.js';
import { Navigator } from './navigation/navigator.js';
import { ReturnPlanner } from './navigation/return-planner.js';
import { FrontierMap } from './planning/frontier.js';
import { GoalProposer } from './planning/goal-proposer.js';
import { ViewpointSampler } from './planning/viewpoints.js';
import { GossipProtocol, Relay } from './team/gossip.js';
import { SharedMap } from './team/shared-map.js';
import { TeammateTracker } from './team/teammate-tracker.js';
import { WorldModel } from './world-model.js';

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
  GossipProtocol,
  ReturnPlanner,
  GuidedPilot,
  FreeSpace,
  Trail,
  RouteMap,
  CostField,
  WayHome,
  ImageLog,
  SurfaceTree,
  InspectionMarker,
  Mapper,
  PyramidLevel,
  Navigator,
  WorldModel,
  OpenTargetList,
  GoalProposer,
  OuterLoop,
  Relay,
  LidarReturnStore,
  RevisitYieldEstimator,
  ScanIntegrator,
  SharedMap,
  TargetTable,
  TeammateTracker,
  CollisionAvoidance,
  ViewpointSampler,
  VoxelMap,
];
