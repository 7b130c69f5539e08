import { cellCoordinates, type Grid } from '../../onboard/map/grid.js';
import { clusterCells, type CellCluster } from '../shared/clustering.js';
import type { ClusterViewpoint } from './viewpoints.js';

/** A block's edge, in cluster radii. */
const BLOCK_RADII = 3;
/** A block is clustered anew when its number of cells has changed by this share. */
const STALE_SHARE = 0.25;
/** More of the airspace may be known after this time, so clusters with no viewpoint are tried again. */
const RETRY_S = 30;
const MIN_CELLS = 4;

interface CachedBlock {
  readonly size: number;
  readonly viewpoints: readonly ClusterViewpoint[];
  readonly retryAtS: number;
}

/** Keeps clusters and their viewpoints up to date incrementally: only blocks of space that have changed are redone. */
export class ClusterViewpointCache {
  private blocks = new Map<number, CachedBlock>();

  constructor(
    private readonly grid: Grid,
    private readonly radiusM: number,
  ) {}

  /** One viewpoint for each cluster of `cells` that has any. */
  update(
    cells: readonly number[],
    timeS: number,
    viewpointOf: (cluster: CellCluster) => ClusterViewpoint | null,
  ): ClusterViewpoint[] {
    const blocks = new Map<number, CachedBlock>();
    for (const [key, members] of this.byBlock(cells)) {
      let block = this.blocks.get(key);
      if (!block || timeS >= block.retryAtS || Math.abs(members.length - block.size) > STALE_SHARE * block.size) {
        const clusters = clusterCells(this.grid, members, this.radiusM).filter(
          (each) => each.cells.length >= MIN_CELLS,
        );
        const viewpoints = clusters.flatMap((cluster) => viewpointOf(cluster) ?? []);
        const retryAtS = viewpoints.length < clusters.length ? timeS + RETRY_S : Infinity;
        block = { size: members.length, viewpoints, retryAtS };
      }
      blocks.set(key, block);
    }
    this.blocks = blocks;
    return [...blocks.values()].flatMap(({ viewpoints }) => viewpoints);
  }

  clear(): void {
    this.blocks.clear();
  }

  private byBlock(cells: readonly number[]): Map<number, number[]> {
    const { grid } = this;
    const edge = Math.ceil((BLOCK_RADII * this.radiusM) / grid.cellM);
    const blocks = new Map<number, number[]>();
    for (const cell of cells) {
      const [x, y, z] = cellCoordinates(grid, cell);
      const key = Math.floor(x / edge) + grid.nx * (Math.floor(y / edge) + grid.ny * Math.floor(z / edge));
      const members = blocks.get(key);
      if (members) members.push(cell);
      else blocks.set(key, [cell]);
    }
    return blocks;
  }
}
