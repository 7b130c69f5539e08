import type { OrientedBox } from '../../../src/core/box.js';
import { dot, length, scale, subtract, type Vec3 } from '../../../src/core/vector.js';
import { Dict } from '../../spaces/index.js';
import { checkCount } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import { FAR_M, featureBox, FeatureWriter, fillRows, rowsSpace, type Rows } from '../features.js';

export interface MissionSettings {
  /** How many of the nearest bounding boxes are shown. Default 4. */
  readonly boxes?: number;
}

export interface MissionObservation {
  status: Float32Array;
  boxes: Rows;
}

const STATUS_SIZE = 11;
const BOX_WIDTH = 13;
const LONG_MISSION_S = 600;
const SCORE_UNIT = 100;

/** Zero inside the box. */
function distanceToBox(box: OrientedBox, point: Vec3): number {
  const offset = subtract(point, box.center);
  const [x, y, z] = box.axes.map((axis, i) => Math.max(0, Math.abs(dot(offset, axis)) - box.size[i] / 2));
  return length([x, y, z]);
}

/** Time left, role, the way and the link to the station, undelivered score, and the nearest bounding boxes. */
export function mission({ boxes = 4 }: MissionSettings): ObservationBuilder<'mission', MissionObservation> {
  checkCount(boxes, 1, 'observation: mission: boxes');
  return {
    name: 'mission',
    space: () => new Dict<MissionObservation>({ status: featureBox(STATUS_SIZE), boxes: rowsSpace(boxes, BOX_WIDTH) }),
    observe({ briefing, spec, percept }) {
      const { position, yawRad } = percept.odometry;
      const toStation = subtract(briefing.station.position, position);
      const nearest = briefing.boxes
        .map((box) => ({ box, distanceM: distanceToBox(box, position) }))
        .sort((a, b) => a.distanceM - b.distanceM);
      return {
        status: new FeatureWriter(STATUS_SIZE, yawRad)
          .add(percept.timeLeftS / briefing.budgetS)
          .add(percept.timeLeftS / LONG_MISSION_S)
          .flag(spec.role === 'explorer')
          .flag(percept.stationLinked)
          .heading(toStation, FAR_M)
          .add(length(toStation) / FAR_M)
          .angle(Math.atan2(toStation[1], toStation[0]) - yawRad)
          .add(percept.undeliveredScore / SCORE_UNIT).values,
        boxes: fillRows(nearest, [boxes, BOX_WIDTH], yawRad, (row, { box, distanceM }) => {
          row.heading(subtract(box.center, position), FAR_M);
          box.axes.forEach((axis, i) => row.heading(scale(axis, box.size[i] / 2), FAR_M));
          row.add(distanceM / FAR_M);
        }),
      };
    },
  };
}
