// What the pose network knows of each candidate move.
import { GUIDED, type Reading } from '../../../../envs/node/index.js';
import { clamp } from '../../../../src/core/scalar.js';
import { distance, dot, length, limit, normalize, scale, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { freeAlong, wayTo } from '../../../guided/steering.js';
import type { Work } from '../../../guided/work.js';
import type { Intent } from './intent.js';
import { movesOf, type Move } from './moves.js';
import { Prospects, type Prospect } from './prospects.js';
import type { CandidateTable } from './table.js';

/** The first three are the action. */
export const MOVE_FEATURES = 44;

/** A drone flies for a goal a little beyond, so that it does not slow down early. */
const EAGERNESS = { home: 2, other: 1.25 };
/** A fixed direction asks for just under the top speed where it is free for less than this. */
const OPEN_M = 12;
/** In a move's rough rate: what mapping a surface is worth, against photographing it. */
const MAPPING_SHARE = 0.5;
/** On an errand, to a photographer or home, a move must lead within 35° of the way there. */
const ERRAND_COSINE = 0.82;
/** The urgency from which the drone must go home. The network may choose to go sooner. */
const DUE = 0.75;

/** How near it is to the time at which the drone must leave for the station's sight, from 0 to 1. */
export const urgencyOf = ({ timeLeftS, home }: Reading): number =>
  1 / (1 + Math.exp((timeLeftS - 1.15 * home.travelS - 3) / 1.2));

/** A move with its action, its unit direction, and what there is to gain where it leads. */
interface Rated {
  readonly move: Move;
  readonly action: Vec3;
  readonly way: Vec3;
  readonly pathM: number;
  readonly there: Prospect;
  /** The points that may lie in unmapped space around there. */
  readonly unmapped: number;
  /** A rough gain for each second of the way, as a logarithm. */
  readonly rate: number;
}

function rate(now: Reading, move: Move, prospects: Prospects, density: number): Rated {
  const { kind, offset } = move;
  const goal = kind === 'stay' ? ZERO : scale(wayTo(now, move), kind === 'home' ? EAGERNESS.home : EAGERNESS.other);
  const way = normalize(goal);
  const most = kind === 'direction' && freeAlong(now, way) < OPEN_M ? 0.98 : 1;
  const pathM = move.pathM || length(offset);
  const there = prospects.at(offset);
  let unmapped = 0;
  for (const frontier of now.frontiers)
    unmapped += density * frontier.areaM2 * closeness(frontier.offset, offset, 15) ** 2;
  const mapping = kind === 'frontier' ? MAPPING_SHARE * unmapped * Math.min(1, now.timeLeftS / 40) : 0;
  const worth = there.unclaimed + 0.5 * there.around + mapping + 0.05;
  return {
    move,
    action: limit(scale(goal, 1 / GUIDED.GOAL_M), most),
    way,
    pathM,
    there,
    unmapped,
    rate: Math.log(worth / (2 + pathM / 5)),
  };
}

/** The fixed direction whose place lies on the way of a move, or the move itself if it is as short. */
function passing(rated: Rated, directions: readonly Rated[]): Prospect {
  let nearest = rated;
  let cosine = 0.7;
  for (let i = 0; i < directions.length && rated.move.kind !== 'direction'; i++) {
    const each = dot(directions[i].way, rated.way);
    if (each <= cosine || directions[i].pathM > rated.pathM) continue;
    cosine = each;
    nearest = directions[i];
  }
  return nearest.pathM > 12 ? { ...nearest.there, gain: 0, overHere: 0, look: ZERO } : nearest.there;
}

/** Writes a row for each move, and notes it in `intent`. */
export function writeMoves(
  now: Reading,
  work: readonly Work[],
  density: number,
  intent: Intent,
  table: CandidateTable,
): void {
  const { velocity, camera, sharpDepthM } = now;
  const prospects = new Prospects(now, work);
  const urgency = urgencyOf(now);
  const homeward = normalize(now.home.waypoint);
  const due = !now.linked && urgency > DUE;
  const fetch = urgency < 1 - DUE ? intent.fetch : undefined;
  const errand = due ? homeward : fetch && normalize(wayTo(now, fetch));
  const offered = movesOf(now, work, prospects, fetch).map((move) => rate(now, move, prospects, density));
  const all = offered.filter(
    ({ way, move }) => !errand || move.kind === (due ? 'home' : 'teammate') || dot(way, errand) > ERRAND_COSINE,
  );
  const directions = offered.filter(({ move }) => move.kind === 'direction');
  const best = all.reduce((a, b) =>
    a.move.kind === 'direction' || (b.move.kind !== 'direction' && b.rate > a.rate) ? b : a,
  );
  const waiting = now.teammates.find(({ stranded }) => stranded);
  const toWaiting = waiting && now.explorer ? normalize(wayTo(now, waiting)) : ZERO;
  const stalled = Math.min(3, intent.stalledS / 2);
  const heading = normalize(intent.heading);

  all.forEach((rated, row) => {
    const { move, action, way, pathM, there } = rated;
    const { kind, offset: place } = move;
    const onTheWay = passing(rated, directions);
    let mateM = 40;
    let explorerM = 60;
    for (const { offset, explorer, ageS, stranded } of now.teammates) {
      if (ageS < 10 && !stranded) mateM = Math.min(mateM, distance(offset, place));
      if (explorer) explorerM = Math.min(explorerM, distance(offset, place));
    }
    let claimed = 0;
    for (const claim of intent.claims) claimed += closeness(claim, place, 1.5 * sharpDepthM);
    const isDirection = kind === 'direction';
    intent.note(row, { place, look: there.look, way: scale(way, pathM), fixed: isDirection });
    table
      .addVector(action)
      .addAmount(there.gain)
      .addAmount(there.overHere)
      .add(rated.rate / 2)
      .addAmount(there.around, 2)
      .addAmount(there.region, 10)
      .addAmount(rated.unmapped, 3)
      .addAmount(there.sharp)
      .addAmount(there.hidden)
      .addAmount(there.untried)
      .addAmount(there.unclaimed)
      .add(Math.max(-3, rated.rate - best.rate))
      .add(dot(way, best.way))
      .addAmount(onTheWay.gain)
      .addAmount(onTheWay.overHere)
      .add(dot(onTheWay.look, camera.axis))
      .add(Math.log(1.5 + pathM / 5) - 1)
      .add(Math.log((3 + pathM) / (3 + length(place))))
      .add(length(action))
      .add(dot(way, velocity) / 5)
      .add(distance(scale(action, 8), velocity) / 8 - 1)
      .add(Math.min(1, (freeAlong(now, way) + 1) / 17))
      .add(dot(there.look, camera.axis))
      .add(there.look[2])
      .add(dot(way, camera.axis))
      .add(mateM / 20 - 1)
      .add(clamp((mateM - pathM) / 20, -1, 1))
      .add(2 * claimed)
      .add(explorerM / 30 - 1)
      .add(Math.min(2, (place[2] - now.station[2]) / 30))
      .add(3 * urgency * dot(way, homeward))
      .add(3 * urgency * +(kind === 'home' || (now.linked && kind === 'stay')))
      .add(dot(way, toWaiting))
      .add(errand ? 4 * (dot(way, errand) - 1) : 0)
      .add(2 * closeness(place, intent.place, 0.6 * sharpDepthM))
      .add(stalled * (kind === 'stay' ? 1 : dot(way, heading)))
      .add(2 * closeness(place, intent.haunt, sharpDepthM))
      .add(+(kind === 'viewpoint'))
      .add(+(kind === 'frontier'))
      .add(+(kind === 'teammate'))
      .add(+(kind === 'home'))
      .add(+isDirection)
      .endRow();
  });
}

/** 1 at no distance, and a half at `halfM`. */
function closeness(a: Vec3, b: Vec3, halfM: number): number {
  const apart = distance(a, b) / halfM;
  return 1 / (1 + apart * apart);
}
