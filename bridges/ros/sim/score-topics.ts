// What the mission manager tells of the task: the boxes, each drone's detections and the station's score.
import { vectorAt } from '../../../src/core/vector.js';
import { TICKS_PER_S } from '../../../src/protocol/constants.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { InterestPoints } from '../../../src/mission/scene.js';
import { LAYOUTS, writeCloud } from '../clouds.js';
import { headerAt, toBoxVertices, toVector } from '../conversions.js';
import type { PointCloud, PointCloud2 } from '../messages.js';
import type { RosGraphNode } from '../node.js';

const BOXES_EVERY_TICKS = 5 * TICKS_PER_S;

/** Advertises the topics, and returns the function that publishes them after a tick. */
export async function advertiseScores(node: RosGraphNode, mission: Mission): Promise<() => void> {
  const { station, points } = mission.scene;
  const boxes = await node.advertise(`/${station.name}/bounding_box_vertices`, 'sensor_msgs/PointCloud');
  const score = await node.advertise(`/${station.name}/score`, 'sensor_msgs/PointCloud');
  const indexedScore = await node.advertise('/score_eval', 'sensor_msgs/PointCloud');
  const allPoints = await node.advertise('/interest_cloud', 'sensor_msgs/PointCloud2');
  await node.advertise(`/${station.name}/detected_interest_points`, 'sensor_msgs/PointCloud2');
  const detections: (() => void)[] = [];
  for (let drone = 0; drone < mission.fleet.length; drone++)
    detections.push(await advertiseDetections(node, mission, drone));

  return () => {
    const { timeS, clock, scoreboard } = mission;
    for (const publish of detections) publish();
    score.publish(() => scoreCloud(mission, false));
    indexedScore.publish(() => scoreCloud(mission, true));
    if (clock.ticks % BOXES_EVERY_TICKS === 0) {
      boxes.publish(() => ({ header: headerAt(timeS), points: toBoxVertices(mission.scene.boxes), channels: [] }));
    }
    if (clock.ticks % TICKS_PER_S === 0) {
      const { best } = scoreboard.captured;
      allPoints.publish(() => detectionCloud(timeS, points, [...best.keys()], best));
    }
  };
}

async function advertiseDetections(node: RosGraphNode, mission: Mission, drone: number): Promise<() => void> {
  const topic = await node.advertise(
    `/${mission.fleet[drone].name}/detected_interest_points`,
    'sensor_msgs/PointCloud2',
  );
  const sheet = mission.scoreboard.drones[drone].captured;
  const listed = new Uint8Array(sheet.scores.length);
  /** The points in the order of their first detection. */
  const order: number[] = [];
  let listedTotal = 0;
  return () => {
    if (sheet.total !== listedTotal) {
      listedTotal = sheet.total;
      for (let point = 0; point < listed.length; point++) {
        if (listed[point] || sheet.scores[point] === 0) continue;
        listed[point] = 1;
        order.push(point);
      }
    }
    topic.publish(() => detectionCloud(mission.timeS, mission.scene.points, order, sheet.scores));
  };
}

function detectionCloud(timeS: number, points: InterestPoints, order: number[], scores: Float32Array): PointCloud2 {
  const stride = LAYOUTS.detection.fields.length;
  const values = new Float32Array(stride * order.length);
  for (let place = 0, at = 0; place < order.length; place++, at += stride) {
    const point = order[place];
    for (let axis = 0; axis < 3; axis++) {
      values[at + axis] = points.positions[3 * point + axis];
      values[at + 4 + axis] = points.normals[3 * point + axis];
    }
    values[at + 3] = scores[point];
    values[at + 7] = place;
  }
  return writeCloud(headerAt(timeS), LAYOUTS.detection, values);
}

function scoreCloud({ timeS, scene, scoreboard }: Mission, indexed: boolean): PointCloud {
  const { positions, normals } = scene.points;
  const { best } = scoreboard.delivered;
  const held: number[] = [];
  for (let point = 0; point < best.length; point++) if (best[point] > 0) held.push(point);
  const channels = [
    ...['x', 'y', 'z'].map((axis, i) => ({
      name: `normal_${axis}`,
      values: held.map((point) => normals[3 * point + i]),
    })),
    { name: 'score', values: held.map((point) => best[point]) },
    ...(indexed ? [{ name: 'global_index', values: held }] : []),
  ];
  return { header: headerAt(timeS), points: held.map((point) => toVector(vectorAt(positions, point))), channels };
}
