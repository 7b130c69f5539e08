import { FREE, INSPECTED, OCCUPIED, type VoxelMap } from '../../../src/onboard/index.js';
import type { Odometry } from '../../../src/protocol/percept.js';
import { Box } from '../../spaces/index.js';
import { checkCount, checkNumbers, checkPositive } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';

export interface VoxelSettings {
  /** Cells along each axis, or along forward, left and up. Default 11. */
  readonly size?: number | readonly [number, number, number];
  /** The edge of a cell. Default 1. */
  readonly cellM?: number;
}

type Size = readonly [number, number, number];

/** Bit 0 to 3: unknown, free, occupied, inspected. Where map cells are merged, occupied wins over free. */
function channelsOf(flags: number): number {
  return (flags & OCCUPIED ? 4 : flags & FREE ? 2 : 1) | (flags & INSPECTED ? 8 : 0);
}

/** The union of the map's flags in each cell of the crop, sampled at least as finely as the map. */
function gatherFlags(map: VoxelMap, { position, yawRad }: Odometry, size: Size, cellM: number, out: Uint8Array): void {
  const { cells, grid } = map;
  const { origin, nx, ny, nz } = grid;
  const [forwards, lefts, ups] = size;
  const samples = Math.ceil(cellM / grid.cellM - 1e-9);
  // From here on, lengths are in cells of the map.
  const pitch = cellM / samples / grid.cellM;
  const [x0, y0, z0] = position.map((value, axis) => (value - origin[axis]) / grid.cellM);
  const cos = Math.cos(yawRad) * pitch;
  const sin = Math.sin(yawRad) * pitch;
  const groundZ = -origin[2] / grid.cellM;

  const columns: number[] = [];
  const targets: number[] = [];
  for (let j = 0; j < lefts * samples; j++) {
    const left = j + 0.5 - (lefts * samples) / 2;
    for (let i = 0; i < forwards * samples; i++) {
      const forward = i + 0.5 - (forwards * samples) / 2;
      const x = Math.floor(x0 + cos * forward - sin * left);
      const y = Math.floor(y0 + sin * forward + cos * left);
      if (x < 0 || x >= nx || y < 0 || y >= ny) continue;
      columns.push(x + nx * y);
      targets.push(((i / samples) | 0) + forwards * ((j / samples) | 0));
    }
  }
  for (let k = 0; k < ups * samples; k++) {
    const height = z0 + (k + 0.5 - (ups * samples) / 2) * pitch;
    const layer = forwards * lefts * ((k / samples) | 0);
    if (height < groundZ) {
      out.fill(OCCUPIED, layer, layer + forwards * lefts);
    } else if (height >= 0 && height < nz) {
      const base = nx * ny * Math.floor(height);
      for (let c = 0; c < columns.length; c++) out[layer + targets[c]] |= cells[base + columns[c]];
    }
  }
}

const CHANNELS = Uint8Array.from({ length: 256 }, (_, flags) => channelsOf(flags));

/** A crop of the drone's own map, centred on it and turned with its heading: [channel, up, left, forward]. */
export function voxels({ size = 11, cellM = 1 }: VoxelSettings): ObservationBuilder<'voxels', Uint8Array> {
  const extents: Size = typeof size === 'number' ? [size, size, size] : size;
  checkNumbers(extents, 3, 'observation: voxels: size');
  for (const extent of extents) checkCount(extent, 1, 'observation: voxels: size');
  checkPositive(cellM, 'observation: voxels: cellM');
  const count = extents[0] * extents[1] * extents[2];
  return {
    name: 'voxels',
    uses: ['map'],
    space: () => new Box(0, 1, [4, extents[2], extents[1], extents[0]], 'uint8'),
    observe({ map, percept }) {
      const crop = new Uint8Array(4 * count);
      gatherFlags(map, percept.odometry, extents, cellM, crop);
      for (let cell = 0; cell < count; cell++) {
        const channels = CHANNELS[crop[cell]];
        crop[cell] = channels & 1;
        crop[cell + count] = (channels >> 1) & 1;
        crop[cell + 2 * count] = (channels >> 2) & 1;
        crop[cell + 3 * count] = channels >> 3;
      }
      return crop;
    },
  };
}
