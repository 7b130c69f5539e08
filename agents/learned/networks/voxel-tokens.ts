// A crop is mostly empty, so the voxel network reads it sparsely: as a token for each cell with a surface, and as the
// shares of a few large blocks that are unknown, occupied or still to be photographed.
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../../../onboard/map/cell-words.js';

/** The `voxels` observation's levels, its cells along up, left and forward, and the edge of its finest cell. */
export interface CropShape {
  readonly levels: number;
  readonly size: readonly [number, number, number];
  readonly cellM: number;
}

/** A token is stored as its cell's index and a code of what surrounds it, and has this many features. */
export const TOKEN_SIZE = 2;
export const TOKEN_FEATURES = 16;

const BLOCKS = 27;
const BLOCK_FEATURES = 3;
/** The features that depend on the cell's place alone. */
const PLACE_FEATURES = 8;
const UNIT_M = 10;
/** Directions are binned on the faces of a cube, this many along an edge. */
const BINS = 5;

/** The blocks of each level, and then whether each cell next to the drone is unknown. */
export const blockFeatures = ({ levels }: CropShape): number => BLOCKS * (levels * BLOCK_FEATURES + 1);

function directionBin(offset: readonly number[]): number {
  const sizes = offset.map(Math.abs);
  const axis = sizes.indexOf(Math.max(...sizes));
  const along = (other: number): number =>
    Math.min(BINS - 1, Math.floor((BINS * (offset[(axis + other) % 3] / (sizes[axis] || 1) + 1)) / 2));
  return along(1) + BINS * (along(2) + BINS * (2 * axis + Number(offset[axis] > 0)));
}

export class VoxelTokenizer {
  private readonly places: Float32Array;
  private readonly rangesM: Float32Array;
  private readonly bins: Uint8Array;
  /** For each cell, where its block's features start. */
  private readonly blocks: Int32Array;
  private readonly blockCells: Float32Array;
  /** For each cell, its six neighbours: back, front, right, left, down, up. At the crop's edge, itself. */
  private readonly neighbors: Int32Array;
  /** 1 for a cell that a finer level shows whole. */
  private readonly covered: Uint8Array;
  private readonly nearCells: number[] = [];
  private readonly nearestM = new Float32Array(6 * BINS * BINS);
  private readonly surfaces: Int32Array;
  /** Each block's cells of each kind. Integers add up several times faster than the features' floats. */
  private readonly counts: Int32Array;

  constructor(private readonly crop: CropShape) {
    const [ups, lefts, forwards] = crop.size;
    const extents = [forwards, lefts, ups];
    const strides = [1, forwards, forwards * lefts];
    const count = crop.levels * ups * lefts * forwards;
    this.places = new Float32Array(count * PLACE_FEATURES);
    this.rangesM = new Float32Array(count);
    [this.bins, this.covered] = [new Uint8Array(count), new Uint8Array(count)];
    [this.blocks, this.surfaces, this.neighbors] = [1, 1, 6].map((each) => new Int32Array(each * count));
    this.blockCells = new Float32Array(blockFeatures(crop));
    this.counts = new Int32Array(blockFeatures(crop));
    for (let cell = 0; cell < count; cell++) {
      const level = Math.floor(cell / (ups * lefts * forwards));
      const index = extents.map((extent, axis) => Math.floor(cell / strides[axis]) % extent);
      const steps = index.map((i, axis) => i - (extents[axis] - 1) / 2);
      const offset = steps.map((step) => step * crop.cellM * (1 << level));
      const rangeM = (this.rangesM[cell] = Math.max(1, Math.hypot(...offset)));
      const place = [rangeM, UNIT_M].flatMap((unit) => offset.map((each) => each / Math.max(unit, rangeM / 1.5)));
      this.places.set([...place, Math.log(rangeM / UNIT_M), 3 / (1 + rangeM)], cell * PLACE_FEATURES);
      this.bins[cell] = directionBin(offset);
      const [x, y, z] = index.map((i, axis) => Math.floor((3 * (i + 0.5)) / extents[axis]));
      this.blockCells[(this.blocks[cell] = BLOCK_FEATURES * (x + 3 * y + 9 * z + BLOCKS * level))]++;
      this.covered[cell] = Number(level > 0 && steps.every((step, axis) => 4 * Math.abs(step) + 2 <= extents[axis]));
      index.forEach((i, axis) => {
        const sides = [i > 0 ? cell - strides[axis] : cell, i + 1 < extents[axis] ? cell + strides[axis] : cell];
        this.neighbors.set(sides, 6 * cell + 2 * axis);
      });
      if (level === 0 && steps.every((step) => Math.abs(step) <= 1)) this.nearCells.push(cell);
    }
  }

  /** The most numbers that `encode` writes. */
  get maxLength(): number {
    return blockFeatures(this.crop) + TOKEN_SIZE * this.surfaces.length;
  }

  /** Writes the blocks' features and then the tokens into `out`, from `start` on. Returns where they end. */
  encode(voxels: Uint8Array, out: Float32Array, start: number): number {
    const aligned = voxels.byteOffset % Int32Array.BYTES_PER_ELEMENT === 0 ? voxels : voxels.slice();
    const words = new Int32Array(aligned.buffer, aligned.byteOffset, this.surfaces.length);
    const { neighbors, nearestM, rangesM, bins } = this;
    const finestCells = words.length / this.crop.levels;
    let end = start + blockFeatures(this.crop);
    const count = this.survey(words, out.subarray(start, end));
    for (let i = 0; i < count; i++) {
      const cell = this.surfaces[i];
      const pending = words[cell] === OCCUPIED;
      const hidden = rangesM[cell] > 1.25 * nearestM[bins[cell]] + this.crop.cellM;
      // Of the surfaces that need no image, only the near ones are in the way. Every other cell shows those well enough.
      if (!pending && (hidden || cell >= finestCells || cell % 2 === 1)) continue;
      let code = Number(pending) | (Number(hidden) << 1);
      for (let side = 0; side < 6; side++) {
        const word = words[neighbors[6 * cell + side]];
        // Without branches, which the processor could not predict.
        code += (Number(word === FREE) << (2 + side)) | (Number(word === OCCUPIED) << 8) | ((word & UNKNOWN) << 11);
      }
      out[end++] = cell;
      out[end++] = code;
    }
    return end;
  }

  /** Writes the features of the tokens of an input into `out`, from row `first` on. */
  expand(input: Float32Array, start: number, out: Float32Array, first: number): void {
    const { places } = this;
    for (let from = start, at = first * TOKEN_FEATURES; from < input.length; from += TOKEN_SIZE) {
      const place = (input[from] | 0) * PLACE_FEATURES;
      const code = input[from + 1] | 0;
      for (let i = 0; i < PLACE_FEATURES; i += 4, at += 4) {
        out[at] = places[place + i];
        out[at + 1] = places[place + i + 1];
        out[at + 2] = places[place + i + 2];
        out[at + 3] = places[place + i + 3];
      }
      // The surface's normal points to where rays came from.
      const x = (out[at++] = ((code >> 3) & 1) - ((code >> 2) & 1));
      const y = (out[at++] = ((code >> 5) & 1) - ((code >> 4) & 1));
      const z = (out[at++] = ((code >> 7) & 1) - ((code >> 6) & 1));
      out[at++] = -(x * places[place] + y * places[place + 1] + z * places[place + 2]);
      out[at++] = 2 * (code & 1) - 1;
      out[at++] = (code >> 1) & 1;
      out[at++] = ((code >> 8) & 7) / 3;
      out[at++] = (code >> 11) / 3;
    }
  }

  /** Fills in the blocks' features, the cells with a surface and the nearest in each direction. Returns their count. */
  private survey(words: Int32Array, features: Float32Array): number {
    const { blocks, nearestM, rangesM, bins, covered, surfaces, counts } = this;
    const [ups, lefts, forwards] = this.crop.size;
    const area = lefts * forwards;
    nearestM.fill(Infinity);
    counts.fill(0);
    let count = 0;
    for (let layer = 0, ground = true; layer < this.crop.levels * ups; layer++) {
      // The ground shows as whole layers at the bottom of a crop. It needs no token.
      ground ||= layer % ups === 0;
      for (let cell = layer * area; ground && cell < (layer + 1) * area; cell++) ground = words[cell] === INSPECTED;
      for (let cell = layer * area; cell < (layer + 1) * area; cell++) {
        const word = words[cell];
        counts[blocks[cell]] += word & UNKNOWN;
        if (word < OCCUPIED) continue;
        counts[blocks[cell] + 1]++;
        counts[blocks[cell] + 2] += Number(word === OCCUPIED);
        if (ground || covered[cell]) continue;
        surfaces[count++] = cell;
        nearestM[bins[cell]] = Math.min(nearestM[bins[cell]], rangesM[cell]);
      }
    }
    const near = features.length - BLOCKS;
    for (let at = 0; at < near; at += BLOCK_FEATURES) {
      const cells = this.blockCells[at] || 1;
      features[at] = counts[at] / cells;
      // A surface fills little of a block.
      features[at + 1] = Math.sqrt(counts[at + 1] / cells);
      features[at + 2] = Math.sqrt(counts[at + 2] / cells);
    }
    this.nearCells.forEach((cell, i) => (features[near + i] = words[cell] & UNKNOWN));
    return count;
  }
}
