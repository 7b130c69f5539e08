import { PriorityQueue } from '../../../src/core/kernel/lists';

const FIELDS = 3;
/** A search reaches few of a grid's cells, so records are made for runs of 2 to this power of them, when first needed. */
const PAGE_BITS = 6;
const PAGE_CELLS = 1 << PAGE_BITS;

/** What a search knows of each cell of a grid. A cell's record is kept together for the cache, and is never cleared. */
export class SearchRecords {
  readonly queue: PriorityQueue = new PriorityQueue();
  /** Stands for every page that no search has reached. */
  private readonly blank: StaticArray<i32> = new StaticArray<i32>(FIELDS * PAGE_CELLS);
  /** For each cell: twice the number of the search that last reached it, plus 1 once closed; its cost; and its parent. */
  private readonly pages: StaticArray<StaticArray<i32>>;
  private search: i32 = 0;

  constructor(cells: i32) {
    this.pages = new StaticArray<StaticArray<i32>>((cells + PAGE_CELLS - 1) >> PAGE_BITS);
    for (let page = 0; page < this.pages.length; page++) this.pages[page] = this.blank;
  }

  begin(): void {
    this.search += 2;
    this.queue.clear();
  }

  isReached(cell: i32): bool {
    return this.search > 0 && load<i32>(this.recordOf(cell)) >= this.search;
  }

  isClosed(cell: i32): bool {
    return load<i32>(this.recordOf(cell)) > this.search;
  }

  costOf(cell: i32): f32 {
    return load<f32>(this.recordOf(cell), 4);
  }

  /** −1 for the start. */
  parentOf(cell: i32): i32 {
    return load<i32>(this.recordOf(cell), 8);
  }

  reach(cell: i32, cost: f32, parent: i32): void {
    const page = cell >> PAGE_BITS;
    if (this.pages[page] == this.blank) this.pages[page] = new StaticArray<i32>(FIELDS * PAGE_CELLS);
    const record = this.recordOf(cell);
    store<i32>(record, this.search);
    store<f32>(record, cost, 4);
    store<i32>(record, parent, 8);
  }

  /** It must have been reached. */
  close(cell: i32): void {
    store<i32>(this.recordOf(cell), this.search + 1);
  }

  private recordOf(cell: i32): usize {
    return changetype<usize>(this.pages[cell >> PAGE_BITS]) + 4 * FIELDS * (cell & (PAGE_CELLS - 1));
  }
}
