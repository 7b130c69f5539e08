// Markers for RViz, on the official topics: the structure, the boxes, the drones, their links and the score.
import { boxCorners } from '../../../src/core/box.js';
import { add, vectorAt, ZERO, type Vec3 } from '../../../src/core/vector.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { Scene } from '../../../src/mission/scene.js';
import { headerAt, toPose, toTime, toVector } from '../conversions.js';
import type { RosGraphNode } from '../node.js';
import type { FleetState } from './state.js';

const MARKER = 'visualization_msgs/Marker';
const SHAPES = { cylinder: 3, lines: 5, text: 9, triangles: 11 } as const;
const TEXT_HEIGHT_M = 3;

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
    action: 0,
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
  return marker('structure', { shape: 'triangles', color: [0.7, 0.7, 0.7, 1], size: [1, 1, 1], points });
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

/** The marker is large and never changes, so it is sent only when a new subscriber has come. */
async function advertiseFixed(node: RosGraphNode, topic: string, make: () => object): Promise<() => void> {
  const publisher = await node.advertise(topic, 'visualization_msgs/MarkerArray');
  let served = new Set<number>();
  return () => {
    const { subscriberIds } = publisher;
    if (subscriberIds.some((id) => !served.has(id))) publisher.publish(() => ({ markers: [make()] }));
    served = new Set(subscriberIds);
  };
}

/** Advertises the markers, and returns the function that publishes them after a tick. */
export async function advertiseMarkers(node: RosGraphNode, mission: Mission): Promise<(state: FleetState) => void> {
  const { scene, scoreboard, fleet } = mission;
  const structure = await advertiseFixed(node, '/model_viz', () => structureMarker(scene));
  const boxes = await advertiseFixed(node, '/bbox_viz', () => boxesMarker(scene));
  const score = await node.advertise('/viz_score_totalled', MARKER);
  const time = await node.advertise('/viz_score_totalled_time', MARKER);
  const links = await node.advertise('/topology_marker', MARKER);
  const drones = await Promise.all(fleet.map(({ name }) => node.advertise(`/${name}/drone_mesh`, MARKER)));

  // RViz knows the frame `world` only from a transform.
  const transforms = await node.advertise('/tf_static', 'tf2_msgs/TFMessage', true);
  const report = add(scene.station.position, [0, 0, 3 * TEXT_HEIGHT_M]);
  const transform = { translation: toVector(report), rotation: toPose(at(report)).orientation };
  transforms.publish(() => ({ transforms: [{ header: headerAt(0), child_frame_id: 'score_report', transform }] }));
  const textLine = (line: number, text: string): object => {
    const pose = at(add(report, [0, 0, -line * TEXT_HEIGHT_M]));
    return marker('report', { shape: 'text', color: [1, 1, 1, 1], size: [0, 0, TEXT_HEIGHT_M], pose, text });
  };

  return ({ nodes }) => {
    structure();
    boxes();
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
    for (const { name, alive, odometry: pose } of nodes) {
      const drone = fleet.findIndex((spec) => spec.name === name);
      if (drone < 0) continue;
      const widthM = 2 * fleet[drone].flight.radiusM;
      const color = alive ? ([0.2, 0.6, 1, 1] as const) : ([1, 0, 0, 1] as const);
      drones[drone].publish(() => marker(name, { shape: 'cylinder', color, size: [widthM, widthM, widthM / 4], pose }));
    }
  };
}
