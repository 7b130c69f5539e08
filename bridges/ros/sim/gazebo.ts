// What a solution may ask of Gazebo and the launch files: a model's state, and the parameters.
import { compose, inverseOf, rotate } from '../../../src/core/rotation.js';
import { subtract, ZERO } from '../../../src/core/vector.js';
import type { Mission } from '../../../src/mission/mission.js';
import { DEFAULT_LIDAR } from '../../../src/protocol/defaults.js';
import type { Odometry } from '../../../src/protocol/percept.js';
import { headerAt, SERVO_TO_LIDAR_M, SETTINGS_PARAMETER, toPose, toTwist } from '../conversions.js';
import type { RosGraphNode } from '../node.js';
import { modelNameOf } from './model-folder.js';
import type { FleetState } from './state.js';

/** A solution asks for the structure by the name of an official scene, whatever the scenario here is called. */
const FIXED_MODELS = ['mbs', 'crane', 'hangar', 'burj', 'ground_plane'];
const WORLD_FRAMES = ['', 'world', 'map', '/map'];
const AT_ORIGIN: Odometry = {
  position: ZERO,
  orientation: [0, 0, 0, 1],
  yawRad: 0,
  velocity: ZERO,
  angularVelocity: ZERO,
};
/** The mission manager's search for a keyframe with a like yaw. */
const NEAREST_KEYFRAMES = 5;

/** Offers `/gazebo/get_model_state`. The structure's mesh is in the world frame, so its pose is the origin. */
export async function advertiseModelStates(
  node: RosGraphNode,
  { scene }: Mission,
  latest: () => FleetState,
): Promise<void> {
  const fixed = [scene.name, modelNameOf(scene), ...FIXED_MODELS];
  await node.advertiseService('/gazebo/get_model_state', 'gazebo_msgs/GetModelState', (request, callerId) => {
    const { model_name: name, relative_entity_name: frameName } = request;
    const { timeS, nodes } = latest();
    const find = (model: string): Odometry | undefined =>
      nodes.find((each) => each.name === model)?.odometry ?? (fixed.includes(model) ? AT_ORIGIN : undefined);
    const header = headerAt(timeS, frameName);
    const model = find(name);
    const frame = WORLD_FRAMES.includes(frameName) ? AT_ORIGIN : find(frameName);
    if (!model || !frame) {
      node.warn(
        `A node asks Gazebo for "${model ? frameName : name}", which is neither the scene ${scene.name} nor a node.`,
        `model for ${callerId}`,
      );
      const status_message = `GetModelState: ${model ? 'reference relative_entity_name not found' : 'model does not exist'}`;
      return { header, pose: toPose(AT_ORIGIN), twist: toTwist(ZERO), success: false, status_message };
    }
    const toFrame = inverseOf(frame.orientation);
    const position = rotate(toFrame, subtract(model.position, frame.position));
    const [spin, frameSpin] = [model, frame].map((each) => rotate(each.orientation, each.angularVelocity));
    return {
      header,
      pose: toPose({ position, orientation: compose(toFrame, model.orientation) }),
      twist: toTwist(
        rotate(toFrame, subtract(model.velocity, frame.velocity)),
        rotate(toFrame, subtract(spin, frameSpin)),
      ),
      success: true,
      status_message: 'GetModelState: got properties',
    };
  });
}

/** Sets `/use_sim_time` and the mission manager's parameters. */
export async function setParameters(node: RosGraphNode, mission: Mission, logDir: string): Promise<void> {
  const { scene, nodeNames, fleet, physics, profile } = mission;
  const lidar = fleet.find((spec) => spec.lidar)?.lidar ?? DEFAULT_LIDAR;
  const noRotation = [1, 0, 0, 0];
  const doubles = {
    mission_duration: scene.budgetS,
    // Rounded to the millimetre, as the LiDAR's height is.
    T_B_S: [0, 0, Number((lidar.mountHeightM - SERVO_TO_LIDAR_M[2]).toFixed(3)), ...noRotation],
    T_S_L: [...SERVO_TO_LIDAR_M, ...noRotation],
    kf_min_dis: lidar.keyframeDistanceM,
    kf_min_ang: lidar.keyframeYawDeg,
    kf_voxsize: lidar.keyframeVoxelM,
  };
  await node.setParameter('/use_sim_time', true);
  await node.setParameter('/mission_manager', { log_dir: logDir, kf_knn_num: NEAREST_KEYFRAMES });
  for (const [key, value] of Object.entries(doubles)) await node.setDoubles(`/mission_manager/${key}`, value);
  await node.setParameter(SETTINGS_PARAMETER, { physics, profile, trigger: scene.rules.trigger });
  for (const name of nodeNames) await node.setDoubles(`/${name}/mission_duration`, scene.budgetS);
}
