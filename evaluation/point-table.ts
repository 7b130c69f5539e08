// Every point of a mission, with its score and the cause of its loss.
import { vectorAt } from '../src/core/vector.js';
import type { Mission } from '../src/mission/mission.js';
import { csvText } from './csv.js';
import { lossAt } from './meter.js';
import type { ScoreLoss } from './mission-result.js';

/** A PLY file has a cause as its place in this list. The colors are Okabe and Ito's. */
const COLORS = {
  none: [0, 158, 115],
  unseen: [213, 94, 0],
  blurred: [240, 228, 66],
  coarse: [86, 180, 233],
  undelivered: [204, 121, 167],
  forfeited: [0, 114, 178],
  unreachable: [128, 128, 128],
} as const satisfies Record<keyof ScoreLoss | 'none' | 'unreachable', readonly number[]>;

type Cause = keyof typeof COLORS;
const CAUSES = Object.keys(COLORS) as Cause[];

/** The reachable score is an estimate, so a smaller loss than this names no cause. */
const LEAST_LOSS = 0.01;

interface PointRow {
  /** The position and the normal. */
  readonly place: number[];
  readonly score: number;
  readonly reachable: number;
  /** The drone whose image counts, or −1. */
  readonly holder: number;
  readonly cause: Cause;
  readonly loss: ScoreLoss;
}

const short = (value: number): number => Number(value.toPrecision(7));

function rowsOf({ scene: { points }, scoreboard }: Mission, reachable: Float32Array): PointRow[] {
  const { best, holder } = scoreboard.delivered;
  return Array.from(reachable, (possible, point) => {
    const loss = lossAt(scoreboard, point, possible);
    const [largest, size] = Object.entries(loss).reduce((a, b) => (b[1] > a[1] ? b : a));
    return {
      place: [...vectorAt(points.positions, point), ...vectorAt(points.normals, point)].map(short),
      score: short(best[point]),
      reachable: short(possible),
      holder: holder[point],
      cause: size >= LEAST_LOSS ? (largest as Cause) : best[point] > 0 ? 'none' : 'unreachable',
      loss,
    };
  });
}

/** `reachable` holds each point's best possible score. */
export function pointsCsv(mission: Mission, reachable: Float32Array): string {
  const losses = ['lossUnseen', 'lossBlurred', 'lossCoarse', 'lossUndelivered', 'lossForfeited'];
  return csvText([
    ['point', 'x', 'y', 'z', 'nx', 'ny', 'nz', 'score', 'reachable', 'drone', 'cause', ...losses],
    ...rowsOf(mission, reachable).map(({ place, score, reachable: possible, holder, cause, loss }, point) => [
      ...[point, ...place, score, possible, mission.fleet[holder]?.name, cause],
      ...[loss.unseen, loss.blurred, loss.coarse, loss.undelivered, loss.forfeited].map(short),
    ]),
  ]);
}

/** Each point has the color of its cause. */
export function pointsPly(mission: Mission, reachable: Float32Array): string {
  const properties = (type: string, names: string): string[] =>
    names.split(' ').map((name) => `property ${type} ${name}`);
  const rows = rowsOf(mission, reachable);
  return [
    'ply',
    'format ascii 1.0',
    ...CAUSES.map((cause, code) => `comment cause ${code}: ${cause}, RGB ${COLORS[cause].join(' ')}`),
    `element vertex ${rows.length}`,
    ...properties('float', 'x y z nx ny nz'),
    ...properties('uchar', 'red green blue'),
    ...properties('float', 'score reachable'),
    ...properties('uchar', 'cause'),
    'end_header',
    ...rows.map((row) =>
      [...row.place, ...COLORS[row.cause], row.score, row.reachable, CAUSES.indexOf(row.cause)].join(' '),
    ),
    '',
  ].join('\n');
}
