import { Box, Dict } from '../../spaces/index.js';
import { checkCount } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';

/** The settings of the `lidar` observation. */
export interface LidarSettings {
  /** Default 16, one for each beam. */
  readonly rows?: number;
  /** Default 44. */
  readonly columns?: number;
}

/**
 * A range image, the age of each pixel and the servo's roll, each as a share of its limit. Rows start at the lowest
 * beam, and columns go anticlockwise from the nose. No return is range 1. A pixel that was never measured, as all of a
 * photographer's, has range 0 and age 1.
 */
export interface LidarObservation {
  ranges: Float32Array;
  ages: Float32Array;
  servoRoll: Float32Array;
}

interface Image {
  readonly ranges: Float32Array;
  readonly timesS: Float64Array;
  servoRollRad: number;
}

/** A pixel of this age or more counts as never measured. Every profile goes round within this time. */
const STALE_S = 10;

/**
 * A range image in the sensor's frame. A pixel holds the nearest return of the last scan that reached it. A blocked ray
 * does not reach it, so the pixel only ages.
 */
export function lidar({
  rows = 16,
  columns = 44,
}: LidarSettings): ObservationBuilder<'lidar', LidarObservation, Image> {
  checkCount(rows, 1, 'observation: lidar: rows');
  checkCount(columns, 1, 'observation: lidar: columns');
  return {
    name: 'lidar',
    space: () =>
      new Dict<LidarObservation>({
        ranges: new Box(0, 1, [rows, columns]),
        ages: new Box(0, 1, [rows, columns]),
        servoRoll: new Box(-1, 1, [1]),
      }),
    start: () => ({
      ranges: new Float32Array(rows * columns),
      timesS: new Float64Array(rows * columns).fill(-Infinity),
      servoRollRad: 0,
    }),
    update({ spec, percept: { scan, timeS } }, image) {
      if (!scan || !spec.lidar) return;
      const { beams, azimuths, maxRangeM } = spec.lidar;
      image.servoRollRad = scan.servoRollRad;
      scan.azimuthIndices.forEach((azimuth, scanColumn) => {
        const column = Math.floor((azimuth * columns) / azimuths);
        for (let beam = 0; beam < beams; beam++) {
          const ray = scanColumn * beams + beam;
          if (scan.blocked[ray] === 1) continue;
          const pixel = Math.floor((beam * rows) / beams) * columns + column;
          const range = Math.min(1, scan.rangesM[ray] / maxRangeM);
          image.ranges[pixel] = image.timesS[pixel] === timeS ? Math.min(range, image.ranges[pixel]) : range;
          image.timesS[pixel] = timeS;
        }
      });
    },
    observe({ percept }, image) {
      const ages = new Float32Array(rows * columns);
      for (let i = 0; i < ages.length; i++) ages[i] = Math.min(1, (percept.timeS - image.timesS[i]) / STALE_S);
      return { ranges: image.ranges.slice(), ages, servoRoll: Float32Array.of(image.servoRollRad / Math.PI) };
    },
  };
}
