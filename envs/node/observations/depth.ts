import { InputError } from '../../../src/core/errors.js';
import { checkDepthCamera } from '../../../src/protocol/depth.js';
import { TICK_S } from '../../../src/protocol/specs.js';
import { Box } from '../../spaces/index.js';
import type { ObservationBuilder } from '../contracts.js';

/** The settings of the `depth` observation: distances along the camera's axis, in rows from the top left. */
export interface DepthSettings {
  /** In pixels. Default 64. */
  readonly width?: number;
  /** In pixels. Default 48. */
  readonly height?: number;
  /** The depth that 1 stands for. Default 30. */
  readonly rangeM?: number;
}

/** The newest depth image from the gimbal's camera, as a share of its range. Where nothing is in range it is 1. */
export function depth({
  width = 64,
  height = 48,
  rangeM = 30,
}: DepthSettings): ObservationBuilder<'depth', Float32Array, { depthsM: Float32Array }> {
  const spec = checkDepthCamera({ width, height, rangeM, intervalS: TICK_S }, 'observation: depth');
  return {
    name: 'depth',
    depthCamera: ({ stepS }) => ({ ...spec, intervalS: stepS }),
    space: () => new Box(0, 1, [height, width]),
    start({ percept }) {
      if (percept.depthsM) return { depthsM: percept.depthsM };
      throw new InputError('observation: depth: this drone has no depth camera. There is none over ROS.');
    },
    update({ percept }, newest) {
      newest.depthsM = percept.depthsM ?? newest.depthsM;
    },
    observe(_, { depthsM }) {
      const image = new Float32Array(depthsM.length);
      for (let i = 0; i < image.length; i++) image[i] = Math.min(1, depthsM[i] / rangeM);
      return image;
    },
  };
}
