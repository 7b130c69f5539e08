import { boxContains } from '../../src/core/box.js';
import { add, distance, type Vec3 } from '../../src/core/vector.js';
import { CLOSE, OPEN, PROBED, SEEN, SOLID, SURVEYED } from '../map/navigation-grid.js';
import { BLOCK_CELLS, cellCenter, cellCoordinates, cellCount, cellsAround, cubeOffsets } from '../map/grid.js';
import type { WorldModel } from '../world-model.js';

export interface FrontierCell {
  readonly position: Vec3;
  /** In patches of surface that mapping there may reveal or open to the photographers. */
  readonly value: number;
}

const BLOCK_NODES = BLOCK_CELLS / 2;
/** Photographers stand outside the boxes too, so the air around them needs mapping. */
const BOX_MARGIN_M = 4;
const VISIT_RADIUS_M = 10;
/**
 * The factor on a block's value for each second with an explorer beside it, since what stays unknown may be
 * unobservable.
 */
const VISIT_DECAY = 0.7;
/**
 * A visit may have passed on the wrong side of a wall, and left a whole face unmapped. So this often every block gets
 * back a share of its value, which halves each time.
 */
const SECOND_LOOK_S = 100;
const SECOND_LOOK_SHARE = 0.4;
const REFRESH_S = 1.5;
/** Patches for each node: of frontier beside a structure, of frontier in open air, and of space that no ray has reached. */
const YIELD = { beside: 0.25, open: 0.04, unseen: 0.01 };
/** A covered node that photographers cannot enter yet counts as this many of frontier: it opens a floor and a ceiling. */
const COVERED_WEIGHT = 2;
/** The distance over which the LiDAR clears a frontier. */
const REACH_M = 22;
/** It or a neighbour has held a target. */
const BESIDE_SURFACE = 1;
/** Every node is seen, and none is frontier. */
const MAPPED = 2;

/**
 * Frontier exploration: the boundary between known and unknown space, by block, with the value of mapping each part.
 */
export class FrontierMap {
  private readonly blocks: number[] = [];
  private readonly visitDiscount: Float32Array;
  /** `BESIDE_SURFACE` and `MAPPED` for each block. They are never cleared. */
  private readonly blockFlags: Uint8Array;
  private surfaceBlocks = 0;
  private readonly nodeOffsets: Int32Array;
  private cells: FrontierCell[] = [];
  private refreshedAtS = -Infinity;
  private visitedAtS = 0;
  private secondLooks = 0;

  constructor(private readonly world: WorldModel) {
    const { grid } = world.targets;
    for (let block = 0; block < cellCount(grid); block++) {
      const center = cellCenter(grid, block);
      if (world.briefing.boxes.some((box) => boxContains(box, center, BOX_MARGIN_M * world.airspace.map.grid.cellM))) {
        this.blocks.push(block);
      }
    }
    this.visitDiscount = new Float32Array(cellCount(grid)).fill(1);
    this.blockFlags = new Uint8Array(cellCount(grid));
    this.nodeOffsets = cubeOffsets(world.airspace.grid, 0, BLOCK_NODES - 1);
  }

  observe(position: Vec3, timeS: number): void {
    if (timeS - this.visitedAtS < 1) return;
    this.visitedAtS = timeS;
    if (timeS >= SECOND_LOOK_S * (this.secondLooks + 1)) {
      const share = SECOND_LOOK_SHARE / 2 ** this.secondLooks++;
      for (const block of this.blocks) this.visitDiscount[block] = Math.max(this.visitDiscount[block], share);
    }
    this.discount(position, VISIT_DECAY);
    for (const mate of this.world.team.mates) {
      if (mate.spec.lidar && timeS - mate.heardAtS < 2) this.discount(mate.position, VISIT_DECAY);
    }
  }

  discount(position: Vec3, factor: number): void {
    const { grid } = this.world.targets;
    for (const block of cellsAround(grid, position, VISIT_RADIUS_M)) {
      if (distance(cellCenter(grid, block), position) < VISIT_RADIUS_M) this.visitDiscount[block] *= factor;
    }
  }

  current(timeS: number): readonly FrontierCell[] {
    if (timeS - this.refreshedAtS >= REFRESH_S) {
      this.refreshedAtS = timeS;
      this.noteSurfaces();
      this.cells = [];
      for (const block of this.blocks) {
        const cell =
          this.blockFlags[block] & MAPPED || this.visitDiscount[block] < 0.02 ? null : this.frontierCellOf(block);
        if (cell) this.cells.push(cell);
      }
    }
    return this.cells;
  }

  /** The patches that an explorer may expect from a visit to a place. */
  valueAt(position: Vec3): number {
    let total = 0;
    for (const cell of this.cells) total += cell.value * Math.max(0, 1 - distance(cell.position, position) / REACH_M);
    return total;
  }

  private noteSurfaces(): void {
    const { grid, blocks } = this.world.targets;
    for (; this.surfaceBlocks < blocks.length; this.surfaceBlocks++) {
      const center = cellCenter(grid, blocks[this.surfaceBlocks]);
      for (const block of cellsAround(grid, center, grid.cellM)) this.blockFlags[block] |= BESIDE_SURFACE;
    }
  }

  /** Whether a node lies between a floor and a ceiling. Photographers get into such space only behind an explorer. */
  private isCovered(node: number): boolean {
    const { nodes, grid } = this.world.airspace;
    const layer = grid.nx * grid.ny;
    const above = nodes[node + layer] | nodes[node + 2 * layer];
    return (above & (nodes[node - layer] | nodes[node - 2 * layer]) & SOLID) !== 0;
  }

  private frontierCellOf(block: number): FrontierCell | null {
    const { airspace, targets } = this.world;
    const { nodes, grid } = airspace;
    const [i, j, k] = cellCoordinates(targets.grid, block);
    const first = BLOCK_NODES * (i + grid.nx * (j + grid.ny * k));
    const underground = k === 0 ? this.nodeOffsets.length / 2 : 0;
    let frontier = 0;
    let unseen = 0;
    let example = -1;
    for (let n = underground; n < this.nodeOffsets.length; n++) {
      const node = first + this.nodeOffsets[n];
      if (!(nodes[node] & SEEN)) unseen++;
      else if (!(nodes[node] & CLOSE) && (nodes[node] & (OPEN | SURVEYED)) !== (OPEN | SURVEYED)) {
        frontier++;
        if (example < 0 || nodes[node] & OPEN) example = node;
      } else if ((nodes[node] & (CLOSE | SOLID | PROBED)) === CLOSE && this.isCovered(node)) {
        frontier += COVERED_WEIGHT;
        if (example < 0 || nodes[node] & OPEN) example = node;
      }
    }
    if (frontier === 0 && unseen === 0) this.blockFlags[block] |= MAPPED;
    if (frontier === 0 && unseen < this.nodeOffsets.length - underground) return null;
    const beside = this.blockFlags[block] & BESIDE_SURFACE;
    // Unseen space among known surfaces is most likely the inside of the structure.
    const value = frontier > 0 ? frontier * (beside ? YIELD.beside : YIELD.open) : beside ? 0 : unseen * YIELD.unseen;
    if (value === 0) return null;
    return {
      position: example < 0 ? add(cellCenter(targets.grid, block), [0, 0, 1]) : cellCenter(grid, example),
      value: value * this.visitDiscount[block],
    };
  }
}
