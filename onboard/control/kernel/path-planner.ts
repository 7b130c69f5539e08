import { distance, lerp, Vec, withZ, zOf } from '../../../src/core/kernel/vector';
import { MIN_HEIGHT_M } from '../../core/limits';
import { ClearanceChecker } from './clearance';
import { NodeSearch } from './node-search';
import { ENCLOSED, PassageSearch } from './passage-search';

/** A search for a passage may expand this many corners for each node that the search before it was allowed. */
const CORNERS_PER_NODE = 5;
/** The farthest that a line through tight space is straightened, in waypoints. */
const TIGHT_SHORTCUT = 6;
/** The spacing of a trail's places, and how many of them are kept. */
const TRAIL_STEP_M = 0.7;
const TRAIL_PLACES = 300;

/** `../path-search.ts` says what each field means, and reads them in this order. */
export class Path {
  readonly waypoints: Vec[] = [];
  complete: i32 = 0;
  endsAtOpening: i32 = 0;

  get end(): Vec {
    return this.waypoints[this.waypoints.length - 1];
  }
}

/** Finds safe paths through known space. A path holds until the next `plan`. */
export class PathPlanner {
  readonly passages: PassageSearch;
  private readonly search: NodeSearch;
  /** The places last flown through, oldest first, with loops cut out. */
  private readonly trail: Vec[] = [];
  /** Those that the present `plan` has made, and spare ones. */
  private readonly paths: Path[] = [];
  private pathsUsed: i32 = 0;
  private readonly nodes: i32[] = [];
  /** The places of a path that has yet to be straightened. */
  private readonly places: Vec[] = [];
  private maxNodes: i32 = 0;
  private skirtsUnseen: bool = false;

  constructor(private readonly clearance: ClearanceChecker) {
    this.search = new NodeSearch(clearance);
    this.passages = new PassageSearch(clearance);
  }

  /** Call once a tick, from take-off on. */
  extendTrail(position: Vec): void {
    const trail = this.trail;
    if (trail.length > 0 && distance(trail[trail.length - 1], position) < TRAIL_STEP_M) return;
    for (let i = 0; i < trail.length; i++) {
      if (distance(trail[i], position) >= TRAIL_STEP_M) continue;
      trail.length = i + 1;
      return;
    }
    if (trail.push(position) <= TRAIL_PLACES) return;
    memory.copy(trail.dataStart, trail.dataStart + 16, 16 * TRAIL_PLACES);
    trail.length = TRAIL_PLACES;
  }

  /**
   * Null if the drone cannot move at all, or if the goal is shut in. Surfaces that are found late can close the map behind
   * a drone. It then backs out along its trail. `NodeSearch.explore` says what the options mean.
   */
  plan(from: Vec, goal: Vec, maxNodes: i32, optimistic: bool, skirtsUnseen: bool): Path | null {
    this.pathsUsed = 0;
    this.maxNodes = maxNodes;
    this.skirtsUnseen = skirtsUnseen;
    return this.find(from, withZ(goal, max(zOf(goal), MIN_HEIGHT_M)), optimistic, this.trail.length);
  }

  /** The length of open air that takes as long to fly as a leg, whose tight parts take `tightFactor` times as long. */
  openLengthM(from: Vec, to: Vec, tightFactor: f64): f64 {
    return distance(from, to) * (this.clearance.isClear(lerp(from, to, 0.5)) ? 1 : tightFactor);
  }

  /** It may use the first `trailLength` places of the trail. */
  private find(from: Vec, goal: Vec, optimistic: bool, trailLength: i32): Path | null {
    const clearance = this.clearance;
    const search = this.search;
    if (clearance.isClearSegment(from, goal)) {
      this.places.length = 0;
      this.places.push(goal);
      return this.straighten(from, true);
    }
    const start = search.entryNode(from);
    const goalNode = clearance.airspace.clearanceM(goal) > 0 ? search.entryNode(goal) : -1;
    const end = start < 0 ? -1 : search.explore(start, goal, goalNode, this.maxNodes, optimistic, this.skirtsUnseen);
    const arrives = end >= 0 && end == goalNode;
    const onNodes: Path | null = start < 0 ? null : this.knownPart(from, end, goal, arrives);
    if (arrives) return onNodes;

    // The nodes are too coarse for some passages, which a search on the voxels' corners finds in known space.
    const last = this.passages.cornerNear(goal);
    if (optimistic && last >= 0) {
      const known = this.find(from, goal, false, trailLength);
      return (known && (known.complete || known.endsAtOpening)) || !onNodes ? known : onNodes;
    }
    if (start >= 0 && search.records.queue.length > 0) return last < 0 ? onNodes : this.passageIn(from, last, onNodes);
    const passage: Path | null = last < 0 ? null : this.passageOut(from, goal, last);
    if (passage) return passage;

    const exit = this.lastPlaceOutside(trailLength, start >= 0);
    const onward: Path | null = exit < 0 ? null : this.find(this.trail[exit], goal, optimistic, exit);
    if (!onward || (onNodes && !onward.complete && distance(onward.end, goal) >= distance(onNodes.end, goal)))
      return onNodes;
    this.places.length = 0;
    for (let i = trailLength - 1; i >= exit; i--) this.places.push(this.trail[i]);
    for (let i = 0; i < onward.waypoints.length; i++) this.places.push(onward.waypoints[i]);
    const path = this.straighten(from, onward.complete != 0);
    path.endsAtOpening = onward.endsAtOpening;
    return path;
  }

  /** Makes a path of `places`, by path shortcutting: it drops each that a safe straight line can skip. */
  private straighten(from: Vec, complete: bool): Path {
    if (this.pathsUsed == this.paths.length) this.paths.push(new Path());
    const path = this.paths[this.pathsUsed++];
    const clearance = this.clearance;
    const places = this.places;
    path.complete = i32(complete);
    path.endsAtOpening = path.waypoints.length = 0;
    for (let i = 0, anchor = from; i < places.length; anchor = places[i++]) {
      while (i + 1 < places.length && clearance.isClearSegment(anchor, places[i + 1])) i++;
      // A shortcut from or to clear space would trade fast flight for slow.
      for (const last = min(places.length - 1, i + TIGHT_SHORTCUT); i < last; i++) {
        if (clearance.isClear(anchor) || clearance.isClear(places[i]) || clearance.isClear(places[i + 1])) break;
        if (!clearance.isTightSegment(anchor, places[i + 1])) break;
      }
      path.waypoints.push(places[i]);
    }
    return path;
  }

  /** The path along the nodes to `end`, as far as they are known to be free. */
  private knownPart(from: Vec, end: i32, goal: Vec, arrives: bool): Path {
    const nodes = this.search.listTo(end, this.nodes);
    const places = this.places;
    places.length = 0;
    for (let i = 0; i < nodes.length && this.clearance.isUsableNode(nodes[i]); i++)
      places.push(this.clearance.airspace.grid.centerAt(nodes[i]));
    const complete = arrives && places.length == nodes.length;
    if (complete && this.clearance.isClear(goal)) places.push(goal);
    return this.straighten(from, complete);
  }

  /** Where the start is shut in: a passage from it to the goal's corner. */
  private passageOut(from: Vec, goal: Vec, last: i32): Path | null {
    const passages = this.passages;
    const first = passages.cornerNear(from);
    if (first < 0 || passages.search(first, goal, last, null, CORNERS_PER_NODE * this.maxNodes, false) < 0) return null;
    const corners = this.nodes;
    corners.length = this.places.length = 0;
    for (let corner = last; corner >= 0; corner = passages.records.parentOf(corner)) corners.push(corner);
    while (corners.length > 0) this.places.push(passages.positionOf(corners.pop()));
    return this.straighten(from, true);
  }

  /**
   * Where the goal may be shut in: a passage from its corner to any node that the last search reached. If there is none,
   * but an explorer's rays have gone in through an opening, the path leads up to that opening.
   */
  private passageIn(from: Vec, last: i32, otherwise: Path | null): Path | null {
    const clearance = this.clearance;
    const passages = this.passages;
    const maxCorners = CORNERS_PER_NODE * this.maxNodes;
    let joint = passages.search(last, from, -1, this.search.records, maxCorners, false);
    const enclosed = joint == ENCLOSED;
    if (enclosed && clearance.hasLidar) joint = passages.search(last, from, -1, this.search.records, maxCorners, true);
    if (joint < 0) return enclosed ? null : otherwise;
    const nodes = this.search.listTo(passages.nodeOf(joint), this.nodes);
    this.places.length = 0;
    for (let i = 0; i < nodes.length; i++) this.places.push(clearance.airspace.grid.centerAt(nodes[i]));
    let corner = passages.records.parentOf(joint);
    for (
      ;
      corner >= 0 && clearance.fitsAtCorner(clearance.airspace.map.grid.cellOf(corner));
      corner = passages.records.parentOf(corner)
    ) {
      this.places.push(passages.positionOf(corner));
    }
    const path = this.straighten(from, corner < 0);
    path.endsAtOpening = i32(corner >= 0);
    return path;
  }

  /** The last place of the trail that is in clear space, and that the last search, if `searched`, did not reach. Else −1. */
  private lastPlaceOutside(trailLength: i32, searched: bool): i32 {
    const airspace = this.clearance.airspace;
    for (let i = trailLength - 1; i >= 0; i--) {
      const node = airspace.grid.indexAt(this.trail[i]);
      if (
        node >= 0 &&
        this.clearance.meansClear(airspace.nodes[node]) &&
        !(searched && this.search.records.isReached(node))
      )
        return i;
    }
    return -1;
  }
}
