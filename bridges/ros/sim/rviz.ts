// Markers for RViz, on the official topics: the structure, the boxes, the nodes, their cameras and links and the score.
import { areaVector } from '../../../scenarios/mesh/transform.js';
import { boundsOf, boxCorners } from '../../../src/core/box.js';
import { addInBody } from '../../../src/core/rotation.js';
import { radians } from '../../../src/core/scalar.js';
import { add, addScaled, dot, length, normalize, vectorAt, ZERO, type Vec3 } from '../../../src/core/vector.js';
import { TICKS_PER_S } from '../../../src/protocol/constants.js';
import { cameraPose } from '../../../src/scoring/capture.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { Scene } from '../../../src/mission/scene.js';
import { sharpDepthM } from '../../../src/protocol/optics.js';
import type { CameraSpec } from '../../../src/protocol/specs.js';
import { headerAt, toPose, toTime, toVector } from '../conversions.js';
import type { RawPublisher, RosGraphNode } from '../node.js';
import type { FleetState, NodeState } from './state.js';

const MARKER = 'visualization_msgs/Marker';
const SHAPES = { cylinder: 3, lines: 5, text: 9, triangles: 11 } as const;
const ACTIONS = { add: 0, delete: 2 } as const;
const TEXT_HEIGHT_M = 3;
const POINT_TEXT_HEIGHT_M = 0.4;
const TO_LIGHT = normalize([1, 2, 3]);
const STATION_WIDTH_M = 1;

interface Shape {
  readonly shape: keyof typeof SHAPES;
  readonly color: readonly [r: number, g: number, b: number, a: number];
  readonly size: Vec3;
  readonly pose?: Parameters<typeof toPose>[0];
  readonly points?: readonly Vec3[];
  readonly text?: string;
}

const at = (position: Vec3): Parameters<typeof toPose>[0] => ({ position, orientation: [0, 0, 0, 1] });

function marker(
  ns: string,
  { shape, color: [r, g, b, a], size, pose = at(ZERO), points = [], text = '' }: Shape,
): object {
  return {
    header: headerAt(0),
    ns,
    id: 0,
    type: SHAPES[shape],
    action: ACTIONS.add,
    pose: toPose(pose),
    scale: toVector(size),
    color: { r, g, b, a },
    lifetime: toTime(0),
    frame_locked: false,
    points: points.map(toVector),
    colors: [],
    text,
    mesh_resource: '',
    mesh_use_embedded_materials: false,
  };
}

function structureMarker({ triangles }: Scene): object {
  const points = Array.from({ length: triangles.length / 3 }, (_, vertex) => vectorAt(triangles, vertex));
  // RViz lights a triangle from one side only, and leaves the rest black. It does not light one that has its own color.
  const colors = Array.from({ length: triangles.length / 9 }, (_, triangle) => {
    const area = areaVector(triangles, triangle);
    const gray = 0.3 + (0.45 * Math.abs(dot(area, TO_LIGHT))) / (length(area) || 1);
    return { r: gray, g: gray, b: gray, a: 1 };
  });
  return { ...marker('structure', { shape: 'triangles', color: [1, 1, 1, 1], size: [1, 1, 1], points }), colors };
}

function boxesMarker({ boxes }: Scene): object {
  // An edge joins two corners whose indices differ in one bit.
  const points = boxes
    .map(boxCorners)
    .flatMap((corners) =>
      corners.flatMap((corner, i) => [1, 2, 4].flatMap((bit) => (i & bit ? [] : [corner, corners[i | bit]]))),
    );
  return marker('boxes', { shape: 'lines', color: [1, 0.8, 0, 1], size: [0.15, 0, 0], points });
}

/** The edges of a camera's field of view, as deep as it has the wanted resolution. */
function cameraMarker({ name, odometry, gimbal }: NodeState, camera: CameraSpec): object {
  const { origin, forward, left, up } = cameraPose(odometry, gimbal, camera.mountM);
  const depthM = sharpDepthM(camera);
  const [y, z] = [camera.horizontalFovDeg, camera.verticalFovDeg].map((fov) => depthM * Math.tan(radians(fov) / 2));
  const outline: Vec3[] = [
    [depthM, y, z],
    [depthM, -y, z],
    [depthM, -y, -z],
    [depthM, y, -z],
  ];
  const corners = outline.map((corner) => addInBody(origin, [forward, left, up], corner));
  const points = corners.flatMap((corner, i) => [origin, corner, corner, corners[(i + 1) % corners.length]]);
  return marker(name, { shape: 'lines', color: [0.2, 0.9, 1, 0.8], size: [0.06, 0, 0], points });
}

/** Returns a function that tells whether a subscriber has come since its last call. */
function watchSubscribers(publisher: RawPublisher): () => boolean {
  let served = new Set<number>();
  return () => {
    const { subscriberIds } = publisher;
    const joined = subscriberIds.some((id) => !served.has(id));
    served = new Set(subscriberIds);
    return joined;
  };
}

/** The marker is large and never changes, so it is sent only when a new subscriber has come. */
async function advertiseFixed(node: RosGraphNode, topic: string, make: () => object): Promise<() => void> {
  const publisher = await node.advertise(topic, 'visualization_msgs/MarkerArray');
  const joined = watchSubscribers(publisher);
  return () => {
    if (joined()) publisher.publish(() => ({ markers: [make()] }));
  };
}

/** Writes the station's score beside each point. RViz keeps a marker, so only a new subscriber gets them all. */
async function advertisePointScores(node: RosGraphNode, { scene, scoreboard }: Mission): Promise<() => void> {
  const publisher = await node.advertise('/score_at_point_txt', 'visualization_msgs/MarkerArray');
  const joined = watchSubscribers(publisher);
  const { positions, normals } = scene.points;
  const sent = new Float32Array(positions.length / 3);
  const label = (id: number, score: number): object => {
    const pose = at(addScaled(vectorAt(positions, id), vectorAt(normals, id), POINT_TEXT_HEIGHT_M));
    const shape: Shape = {
      shape: 'text',
      color: [1, 1, 1, 1],
      size: [0, 0, POINT_TEXT_HEIGHT_M],
      pose,
      text: score.toFixed(2),
    };
    // Under the `forfeit` rule a score can be withdrawn.
    return { ...marker('scores', shape), id, action: score > 0 ? ACTIONS.add : ACTIONS.delete };
  };
  return () => {
    const all = joined();
    if (!publisher.subscribed) return;
    const { best } = scoreboard.delivered;
    const due = [...best.keys()].filter((point) => best[point] !== sent[point] || (all && best[point] > 0));
    if (due.length > 0) publisher.publish(() => ({ markers: due.map((point) => label(point, best[point])) }));
    sent.set(best);
  };
}

/** Advertises the markers, and returns the function that publishes them after a tick. */
export async function advertiseMarkers(node: RosGraphNode, mission: Mission): Promise<(state: FleetState) => void> {
  const { scene, scoreboard, fleet, nodeNames } = mission;
  const structure = await advertiseFixed(node, '/model_viz', () => structureMarker(scene));
  const boxes = await advertiseFixed(node, '/bbox_viz', () => boxesMarker(scene));
  const score = await node.advertise('/viz_score_totalled', MARKER);
  const time = await node.advertise('/viz_score_totalled_time', MARKER);
  const links = await node.advertise('/topology_marker', MARKER);
  const pointScores = await advertisePointScores(node, mission);
  const bodies = await Promise.all(nodeNames.map((name) => node.advertise(`/${name}/drone_mesh`, MARKER)));
  const cameras = await Promise.all(fleet.map(({ name }) => node.advertise(`/${name}/visualize`, MARKER)));

  // RViz knows the frame `world` only from a transform.
  const transforms = await node.advertise('/tf_static', 'tf2_msgs/TFMessage', true);
  // Above the boxes, the structure cannot hide the text.
  const { min, max } = boundsOf(scene.boxes.flatMap(boxCorners));
  const report: Vec3 = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2, max[2] + 3 * TEXT_HEIGHT_M];
  const transform = { translation: toVector(report), rotation: toPose(at(report)).orientation };
  transforms.publish(() => ({ transforms: [{ header: headerAt(0), child_frame_id: 'score_report', transform }] }));
  const textLine = (line: number, text: string): object => {
    const pose = at(add(report, [0, 0, -line * TEXT_HEIGHT_M]));
    return marker('report', { shape: 'text', color: [1, 1, 1, 1], size: [0, 0, TEXT_HEIGHT_M], pose, text });
  };

  return ({ nodes }) => {
    structure();
    boxes();
    if (mission.clock.ticks % TICKS_PER_S === 0 || mission.ended) pointScores();
    score.publish(() => textLine(0, `Q ${scoreboard.q.toFixed(1)} on ${scoreboard.delivered.detected} points`));
    time.publish(() => textLine(1, `${mission.timeLeftS.toFixed(1)} s left`));
    links.publish(() => {
      const points = nodes.flatMap((a) =>
        nodes.flatMap((b) =>
          a.index < b.index && a.linked.has(b.name) ? [a.odometry.position, b.odometry.position] : [],
        ),
      );
      return marker('links', { shape: 'lines', color: [0, 0.8, 0.4, 0.6], size: [0.08, 0, 0], points });
    });
    for (const own of nodes) {
      const { name, alive, odometry: pose } = own;
      const drone = fleet.findIndex((spec) => spec.name === name);
      const widthM = drone < 0 ? STATION_WIDTH_M : 2 * fleet[drone].flight.radiusM;
      const color = alive ? ([0.2, 0.6, 1, 1] as const) : ([1, 0, 0, 1] as const);
      bodies[nodeNames.indexOf(name)].publish(() =>
        marker(name, { shape: 'cylinder', color, size: [widthM, widthM, widthM / 4], pose }),
      );
      if (drone >= 0) cameras[drone].publish(() => cameraMarker(own, fleet[drone].camera));
    }
  };
}
