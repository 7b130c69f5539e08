import { Autopilot } from './autopilot.js';
import { AimPredictor } from './control/aim-predictor.js';
import { OuterLoop } from './control/outer-loop.js';
import { CameraView } from './inspection/camera-view.js';
import { FixationSearch } from './inspection/fixation.js';
import { Gaze } from './inspection/gaze.js';
import { OpenList } from './inspection/open-list.js';
import { RevisitYield } from './inspection/revisit-yield.js';
import { Appraiser } from './inspection/sight.js';
import { Targets } from './inspection/targets.js';
import { Airspace } from './map/airspace.js';
import { CellSet } from './map/cell-set.js';
import { Mapper } from './map/mapper.js';
import { Returns } from './map/returns.js';
import { Surveyor } from './map/surveyor.js';
import { VoxelMap } from './map/voxel-map.js';
import { Clearance } from './navigation/clearance.js';
import { Homing } from './navigation/homing.js';
import { Navigator } from './navigation/navigator.js';
import { Traffic } from './navigation/traffic.js';
import { Onboard } from './onboard.js';
import { Frontier } from './planning/frontier.js';
import { OptionMaker } from './planning/options.js';
import { ViewpointSampler } from './planning/viewpoints.js';
import { Gossip } from './team/gossip.js';
import { Relay } from './team/relay.js';
import { Team } from './team/team.js';

/** Every class that onboard state is made of, so that a snapshot can rebuild it. */
export const ONBOARD_CLASSES = [
  AimPredictor,
  Airspace,
  Appraiser,
  Autopilot,
  CameraView,
  CellSet,
  Clearance,
  FixationSearch,
  Frontier,
  Gaze,
  Gossip,
  Homing,
  Mapper,
  Navigator,
  Onboard,
  OpenList,
  OptionMaker,
  OuterLoop,
  Relay,
  Returns,
  RevisitYield,
  Surveyor,
  Targets,
  Team,
  Traffic,
  ViewpointSampler,
  VoxelMap,
];
