import type { OrientedBox } from '../../../src/core/box.js';
import { length, scale, subtract, type Vec3 } from '../../../src/core/vector.js';
import { Dict } from '../../spaces/index.js';
import { checkFlag } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import {
  checkRows,
  FAR_M,
  featureBox,
  FeatureWriter,
  fillRows,
  headingNames,
  rowsSpace,
  sortedBy,
  type Rows,
} from '../features.js';

/** The settings of the `mission` observation. */
export interface MissionSettings {
  /** How many of the nearest bounding boxes are shown. Default 4. */
  readonly boxes?: number;
  /** False shows photographers no boxes. Default true. */
  readonly photographerBoxes?: boolean;
}

/** The time, the station and the undelivered score, and a table of the nearest bounding boxes. */
export interface MissionObservation {
  status: Float32Array;
  boxes: Rows;
}

const STATUS_NAMES = [
  ...['timeLeftShare', 'timeLeft', 'explorer', 'stationLinked', ...headingNames('station'), 'stationDistance'],
  ...['stationBearingSin', 'stationBearingCos', 'undeliveredScore'],
];
const BOX_NAMES = [...['center', 'halfAxis0', 'halfAxis1', 'halfAxis2'].flatMap(headingNames), 'distance'];
const STATUS_SIZE = STATUS_NAMES.length;
const BOX_WIDTH = BOX_NAMES.length;
export const LONG_MISSION_S = 600;
const SCORE_UNIT = 100;

/** Zero inside the box. */
function distanceToBox(box: OrientedBox, point: Vec3): number {
  const x = point[0] - box.center[0];
  const y = point[1] - box.center[1];
  const z = point[2] - box.center[2];
  let squared = 0;
  for (let i = 0; i < 3; i++) {
    const axis = box.axes[i];
    const outsideM = Math.max(0, Math.abs(x * axis[0] + y * axis[1] + z * axis[2]) - box.size[i] / 2);
    squared += outsideM * outsideM;
  }
  return Math.sqrt(squared);
}

/** Time left, role, the way and the link to the station, undelivered score, and the nearest bounding boxes. */
export function mission({
  boxes = 4,
  photographerBoxes = true,
}: MissionSettings): ObservationBuilder<'mission', MissionObservation> {
  checkRows(boxes, 1, 'observation: mission: boxes');
  checkFlag(photographerBoxes, 'observation: mission: photographerBoxes');
  return {
    name: 'mission',
    featureNames: { status: STATUS_NAMES, boxes: BOX_NAMES },
    space: () => new Dict<MissionObservation>({ status: featureBox(STATUS_SIZE), boxes: rowsSpace(boxes, BOX_WIDTH) }),
    observe({ briefing, spec, percept }) {
      const { position, yawRad } = percept.odometry;
      const toStation = subtract(briefing.station.position, position);
      const shown = photographerBoxes || spec.role === 'explorer' ? briefing.boxes : [];
      const nearest = sortedBy(shown, (box) => distanceToBox(box, position));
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
        boxes: fillRows(nearest, [boxes, BOX_WIDTH], yawRad, (row, box) => {
          row.heading(subtract(box.center, position), FAR_M);
          for (let i = 0; i < 3; i++) row.heading(scale(box.axes[i], box.size[i] / 2), FAR_M);
          row.add(distanceToBox(box, position) / FAR_M);
        }),
      };
    },
  };
}
