import { PriorityQueue } from '../../../src/core/kernel/lists';

const FIELDS = 3;

/** What a search knows of each cell of a grid. A cell's record is kept together for the cache, and is never cleared. */
export class SearchRecords {
  readonly queue: PriorityQueue = new PriorityQueue();
  /** For each cell: twice the number of the search that last reached it, plus 1 once closed; its cost; and its parent. */
  private records: StaticArray<i32> = new StaticArray<i32>(0);
  private search: i32 = 0;

  constructor(private readonly cells: i32) {}

  /** The records are large, so they are made for the first search. */
  begin(): void {
    if (this.search == 0) this.records = new StaticArray<i32>(FIELDS * this.cells);
    this.search += 2;
    this.queue.clear();
  }

  isReached(cell: i32): bool {
    return this.search > 0 && this.records[FIELDS * cell] >= this.search;
  }

  isClosed(cell: i32): bool {
    return this.records[FIELDS * cell] > this.search;
  }

  costOf(cell: i32): f32 {
    return reinterpret<f32>(this.records[FIELDS * cell + 1]);
  }

  /** −1 for the start. */
  parentOf(cell: i32): i32 {
    return this.records[FIELDS * cell + 2];
  }

  reach(cell: i32, cost: f32, parent: i32): void {
    this.records[FIELDS * cell] = this.search;
    this.records[FIELDS * cell + 1] = reinterpret<i32>(cost);
    this.records[FIELDS * cell + 2] = parent;
  }

  close(cell: i32): void {
    this.records[FIELDS * cell] = this.search + 1;
  }
}
