// What the files one folder up call. A vector comes as three numbers.
import { Pool } from '../../../src/core/kernel/lists';
import { vec } from '../../../src/core/kernel/vector';
import { Port } from '../../../src/protocol/kernel/port';
import { Briefing } from '../../core/kernel/briefing';
import { Prospect } from '../../map/kernel/gain-estimator';
import { FrontierCell, FrontierMap } from './frontier';
import { authorOf, GossipProtocol } from './gossip';
import { ImageLog } from './image-log';
import { SharedMap } from './shared-map';
import { WorldModel } from './world-model';

export function newRelay(port: Port): GossipProtocol {
  return new GossipProtocol(port, 0);
}

export function relay(gossip: GossipProtocol): void {
  gossip.receive();
}

export function newSharedMap(briefing: Briefing, channel: i32, patience: i32): SharedMap {
  return new SharedMap(briefing, null, channel, patience);
}

/** Returns the number of new entries. */
export function updateSharedMap(map: SharedMap): i32 {
  map.integrate();
  map.gossip.receive();
  return map.gossip.fresh.length;
}

/** Merges one of the new entries, and returns its author. `nextNote` then reads its notes. */
export function openEntry(map: SharedMap, index: i32): i32 {
  map.open(map.gossip.fresh[index]);
  // Its lists of targets and results, which are empty.
  map.reader.next();
  map.reader.next();
  return authorOf(map.gossip.fresh[index]);
}

/** NaN after the last. */
export function nextNote(map: SharedMap): f64 {
  return map.reader.wordsLeft > 0 ? map.reader.next() : NaN;
}

/** Returns whether one was due. `addNote` and `publishEntry` go on with it. */
export function beginEntry(map: SharedMap, timeS: f64, x: f64, y: f64, z: f64): bool {
  if (!map.isPublishDue) return false;
  map.status.timeS = timeS;
  map.status.position = map.status.goal = vec(x, y, z);
  map.status.stationLinked = map.status.stranded = 0;
  const writer = map.beginEntry();
  writer.put(0);
  writer.put(0);
  return true;
}

export function addNote(map: SharedMap, note: i32): void {
  map.writer.put(note);
}

export function publishEntry(map: SharedMap): void {
  map.gossip.publish(map.writer.finish());
}

export function newWorldModel(briefing: Briefing, gossips: bool, tracksTargets: bool): WorldModel {
  return new WorldModel(briefing, gossips, tracksTargets);
}

export function updateWorldModel(world: WorldModel): void {
  world.update();
}

export function markInspected(world: WorldModel): void {
  world.markInspected();
}

export function tellTeam(world: WorldModel, x: f64, y: f64, z: f64, stranded: bool): void {
  world.tell(vec(x, y, z), stranded);
}

export function newImageLog(world: WorldModel): ImageLog {
  return new ImageLog(world);
}

export function recordImage(log: ImageLog): void {
  log.record();
}

export function lookFrom(log: ImageLog, x: f64, y: f64, z: f64): Pool<Prospect> {
  log.lookFrom(vec(x, y, z));
  return log.inSight;
}

export function newFrontierMap(world: WorldModel): FrontierMap {
  return new FrontierMap(world);
}

export function observeFrontier(map: FrontierMap): void {
  map.observe();
}

export function discountFrontier(map: FrontierMap, x: f64, y: f64, z: f64, factor: f64): void {
  map.discount(vec(x, y, z), factor);
}

export function frontierCells(map: FrontierMap): FrontierCell[] {
  map.refresh();
  return map.cells;
}

export function frontierValueAt(map: FrontierMap, x: f64, y: f64, z: f64): f64 {
  return map.valueAt(vec(x, y, z));
}
