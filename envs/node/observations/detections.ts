import { dot, scale, subtract } from '../../../src/core/vector.js';
import type { ObservationBuilder } from '../contracts.js';
import { checkRows, fillRows, headingNames, rowsSpace, type Rows } from '../features.js';
import { NEAR_M } from '../units.js';

/** The settings of the `detections` observation. */
export interface DetectionSettings {
  /** Default 16. */
  readonly rows?: number;
}

const COLUMNS = [...headingNames('offset'), ...headingNames('normal'), 'score'];
const WIDTH = COLUMNS.length;

/** The points of which the drone took its best image yet in this step, lowest score first: those can still gain most. */
export function detections({ rows = 16 }: DetectionSettings): ObservationBuilder<'detections', Rows> {
  checkRows(rows, 1, 'observation: detections: rows');
  return {
    name: 'detections',
    featureNames: COLUMNS,
    space: () => rowsSpace(rows, WIDTH),
    observe({ percept, recent }) {
      const { position, yawRad } = percept.odometry;
      let found = recent.flatMap((each) => each.detections);
      if (recent.length > 1) found = [...new Map(found.map((point) => [point.position.join(), point])).values()];
      found.sort((a, b) => a.score - b.score);
      return fillRows(found, [rows, WIDTH], yawRad, (row, point) => {
        const offset = subtract(point.position, position);
        const facing = dot(point.normal, offset) > 0 ? scale(point.normal, -1) : point.normal;
        row.heading(offset, NEAR_M).heading(facing).add(point.score);
      });
    },
  };
}
