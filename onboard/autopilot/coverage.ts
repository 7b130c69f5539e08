import type { ViewGain } from '../map/gain-estimator.js';

/** The joint gain of several views, in which each target counts once, at its best: a submodular coverage function. */
export class PlannedCoverage {
  private planned = new Float32Array(0);
  /** What each `add` overwrote, so that it can be undone. */
  private readonly undoIds: number[] = [];
  private readonly undoGains: number[] = [];

  /** A mark to which `rewind` can return. */
  get mark(): number {
    return this.undoIds.length;
  }

  /** The marginal gain of a view, given those already planned. */
  marginal({ ids, gains }: ViewGain): number {
    const { planned } = this;
    let added = 0;
    for (let i = 0; i < ids.length; i++) {
      added += Math.max(0, gains[i] - (ids[i] < planned.length ? planned[ids[i]] : 0));
    }
    return added;
  }

  /** The gain already planned for each target of a view. */
  plannedOf({ ids }: ViewGain): number[] {
    return ids.map((id) => (id < this.planned.length ? this.planned[id] : 0));
  }

  /** Plans a share of a view's gains, and returns what that adds. */
  add({ ids, gains }: ViewGain, share = 1): number {
    let added = 0;
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] >= this.planned.length) {
        const grown = new Float32Array(2 * ids[i] + 1);
        grown.set(this.planned);
        this.planned = grown;
      }
      const before = this.planned[ids[i]];
      if (gains[i] <= before) continue;
      this.undoIds.push(ids[i]);
      this.undoGains.push(before);
      this.planned[ids[i]] += share * (gains[i] - before);
      added += share * (gains[i] - before);
    }
    return added;
  }

  rewind(mark = 0): void {
    for (let i = this.undoIds.length - 1; i >= mark; i--) this.planned[this.undoIds[i]] = this.undoGains[i];
    this.undoIds.length = this.undoGains.length = mark;
  }
}
