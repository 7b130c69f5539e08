import { Ranking } from '../../../src/core/kernel/lists';
import { distance, dot, floorOf, length, neighborOffset, subtract, Vec } from '../../../src/core/kernel/vector';
import { CLOSE, FENCE, SEEN } from '../../map/constants';
import { kOf } from '../../core/kernel/grid';
import { UNDERGROUND_NODES } from '../../map/kernel/navigation-grid';
import { ClearanceChecker } from './clearance';
import { SearchRecords } from './search-records';

/** An inflated heuristic expands far fewer nodes, and straightening removes most of the excess length. */
export const HEURISTIC_WEIGHT = 1.6;
/** The cost of a move through tight space, in moves through clear space. It is flown slowly, so detours are preferred. */
const TIGHT_COST: f32 = 5;
const UNKNOWN_COST: f32 = 1.3;
const UNSEEN_COST: f32 = 2.5;
/** How far from a position the search may begin or end. */
const ENTRY_REACH_NODES = 2;

/** To one of a node's 26 neighbours. */
class Move {
  constructor(
    readonly offset: v128,
    readonly step: i32,
    /** To the node that holds the middle of the move. */
    readonly middleStep: i32,
    readonly length: f32,
  ) {}
}

/** Weighted A* over the nodes of the navigation grid. */
export class NodeSearch {
  readonly records: SearchRecords;
  private readonly moves: Move[] = [];
  private readonly around: i32[] = [];
  private readonly nearestFirst: Ranking = new Ranking();

  constructor(private readonly clearance: ClearanceChecker) {
    const grid = clearance.airspace.grid;
    this.records = new SearchRecords(grid.count);
    for (let cell = 0; cell < 27; cell++) {
      const offset = floorOf(neighborOffset(cell));
      const middleStep = grid.indexOf(i32x4.max_s(offset, i32x4.splat(0)));
      if (cell != 13)
        this.moves.push(new Move(offset, grid.indexOf(offset), middleStep, f32(length(neighborOffset(cell)))));
    }
  }

  /** The nearest usable node that a straight, safe line joins to a position, or −1. */
  entryNode(position: Vec): i32 {
    const grid = this.clearance.airspace.grid;
    const ranking = this.nearestFirst;
    for (let reach = 0; reach <= ENTRY_REACH_NODES; reach++) {
      const nodes = grid.listAround(position, grid.cellM * reach, this.around);
      ranking.clear();
      for (let i = 0; i < nodes.length; i++) {
        if (this.clearance.isUsableNode(nodes[i])) ranking.add(nodes[i], distance(grid.centerAt(nodes[i]), position));
      }
      for (let i = 0; i < ranking.length; i++)
        if (this.clearance.isTightSegment(position, grid.centerAt(ranking[i]))) return ranking[i];
    }
    return -1;
  }

  /**
   * Returns the node that it reached nearest to the goal, from which `records` lead back. An `optimistic` search takes
   * unknown space to be free. With `skirtsUnseen` it prefers a way round space that no ray has reached.
   */
  explore(start: i32, goal: Vec, goalNode: i32, maxNodes: i32, optimistic: bool, skirtsUnseen: bool): i32 {
    const clearance = this.clearance;
    const grid = clearance.airspace.grid;
    const nodes = clearance.airspace.nodes;
    const records = this.records;
    const aim = subtract(grid.inCells(goal), f32x4.splat(0.5));
    records.begin();
    records.reach(start, 0, -1);
    records.queue.push(start, 0);
    let nearest = start;
    let nearestSquared: f64 = Infinity;
    for (let expanded = 0; records.queue.length > 0 && expanded < maxNodes;) {
      const node = records.queue.pop();
      if (node == goalNode) return node;
      if (records.isClosed(node)) continue;
      records.close(node);
      expanded++;
      const cell = grid.cellOf(node);
      const left = subtract(f32x4.convert_i32x4_s(cell), aim);
      if (dot(left, left) < nearestSquared) {
        nearest = node;
        nearestSquared = dot(left, left);
        if (goalNode < 0 && nearestSquared < 1) return node;
      }
      if (nodes[node] & FENCE) continue;
      const fromClear = clearance.meansClear(nodes[node]) || (optimistic && !(nodes[node] & CLOSE));
      for (let i = 0; i < this.moves.length; i++) {
        const move = this.moves[i];
        const next = node + move.step;
        const flags: i32 = nodes[next];
        const mapped = clearance.meansClear(flags);
        const toClear = mapped || (optimistic && !(flags & CLOSE) && kOf(cell) + kOf(move.offset) >= UNDERGROUND_NODES);
        // Only moves along an axis keep a whole cell from the voxels of the nodes beside them.
        if (move.length > 1 ? !(fromClear && toClear) : !(toClear || clearance.meansTight(flags))) continue;
        if (records.isClosed(next)) continue;
        const unknownCost = skirtsUnseen && !(flags & SEEN) ? UNSEEN_COST : UNKNOWN_COST;
        const cost = records.costOf(node) + (mapped ? move.length : toClear ? unknownCost * move.length : TIGHT_COST);
        if (records.isReached(next) && records.costOf(next) <= cost) continue;
        if (move.length > 1) {
          // The middle of a diagonal move is a corner of the voxels, and must be clear too.
          if (
            clearance.airspace.closeCorners.bitOf(i32x4.add(i32x4.shl(cell, 1), i32x4.add(move.offset, i32x4.splat(1))))
          )
            continue;
          if (mapped && (nodes[node + move.middleStep] & clearance.known) != clearance.known) continue;
        }
        records.reach(next, cost, node);
        records.queue.push(next, cost + HEURISTIC_WEIGHT * length(f32x4.add(left, f32x4.convert_i32x4_s(move.offset))));
      }
    }
    return nearest;
  }

  /** Lists the nodes from the start of the last search to one that it reached. */
  listTo(end: i32, nodes: i32[]): i32[] {
    nodes.length = 0;
    for (let node = end; node >= 0; node = this.records.parentOf(node)) nodes.push(node);
    return nodes.reverse();
  }
}
