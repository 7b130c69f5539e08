import { Dict } from '../../spaces/index.js';
import { checkFlag } from '../../spaces/space.js';
import { checkRows, featureBox, headingNames, rowsSpace, type Rows } from '../features.js';
import { inKernel, shownTo, type KernelBuilder } from './in-kernel.js';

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

/** Time left, role, the way and the link to the station, undelivered score, and the nearest bounding boxes. */
export function mission({
  boxes = 4,
  photographerBoxes = true,
}: MissionSettings): KernelBuilder<'mission', MissionObservation> {
  checkRows(boxes, 1, 'observation: mission: boxes');
  checkFlag(photographerBoxes, 'observation: mission: photographerBoxes');
  return inKernel(
    {
      name: 'mission',
      featureNames: { status: STATUS_NAMES, boxes: BOX_NAMES },
      space: () =>
        new Dict<MissionObservation>({ status: featureBox(STATUS_SIZE), boxes: rowsSpace(boxes, BOX_WIDTH) }),
    },
    (drone) => ({ rows: boxes, shown: shownTo(drone, photographerBoxes) }),
  );
}
