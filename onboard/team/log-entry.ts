import type { Vec3 } from '../../src/core/vector.js';
import type { TargetRecord } from '../inspection/targets.js';

/** The state that a drone reports in each entry. */
export interface ReportedStatus {
  readonly timeS: number;
  readonly position: Vec3;
  readonly goal: Vec3;
  readonly stationLinked: boolean;
  /** It has no known way to any work, and waits for an explorer. */
  readonly stranded: boolean;
}

/** A drone's best known score on a target, and the directions tried, as `directionBit`s. */
export interface TargetResult {
  readonly key: number;
  readonly score: number;
  readonly tried: number;
}

/** What a drone's own sensors have added since its last log entry. */
export interface Findings {
  readonly seen: number[];
  readonly surveyed: number[];
  readonly probed: number[];
  readonly occupied: number[];
  /** As addresses in a `CellSet`. */
  readonly inspected: number[];
  readonly targets: TargetRecord[];
  readonly results: TargetResult[];
}

export const noFindings = (): Findings => ({
  seen: [],
  surveyed: [],
  probed: [],
  occupied: [],
  inspected: [],
  targets: [],
  results: [],
});

/** Lengths, times and scores travel as whole thousandths. */
const MILLI = 1000;
const UNIT_STEPS = 511;

function packUnit([x, y, z]: Vec3): number {
  const part = (value: number): number => Math.round((value + 1) * UNIT_STEPS);
  return part(x) | (part(y) << 10) | (part(z) << 20);
}

function unpackUnit(packed: number): Vec3 {
  const part = (shift: number): number => ((packed >> shift) & 1023) / UNIT_STEPS - 1;
  return [part(0), part(10), part(20)];
}

/** An entry is the status, and then seven lists, each after its length, and last a planner's own notes. */
export function encodeEntry(status: ReportedStatus, findings: Findings, notes: readonly number[] = []): number[] {
  const out = [Math.round(status.timeS * MILLI), Number(status.stationLinked), Number(status.stranded)];
  const putVector = (vector: Vec3): void => vector.forEach((value) => out.push(Math.round(value * MILLI)));
  putVector(status.position);
  putVector(status.goal);
  for (const cells of [findings.seen, findings.surveyed, findings.probed, findings.occupied, findings.inspected]) {
    out.push(cells.length);
    for (const cell of cells) out.push(cell);
  }
  out.push(findings.targets.length);
  for (const { key, kind, position, normal, knownView } of findings.targets) {
    out.push(key, kind, packUnit(normal), packUnit(knownView));
    putVector(position);
  }
  out.push(findings.results.length);
  for (const { key, score, tried } of findings.results) out.push(key, Math.round(score * MILLI), tried);
  for (const note of notes) out.push(note);
  return out;
}

export interface DecodedEntry extends Pick<Findings, 'targets' | 'results'> {
  readonly status: ReportedStatus;
  readonly seen: Int32Array;
  readonly surveyed: Int32Array;
  readonly probed: Int32Array;
  readonly occupied: Int32Array;
  readonly inspected: Int32Array;
  readonly notes: Int32Array;
}

export function decodeEntry(body: Int32Array): DecodedEntry {
  let at = 0;
  const next = (): number => body[at++];
  const vector = (): Vec3 => [next() / MILLI, next() / MILLI, next() / MILLI];
  const cells = (): Int32Array => {
    const count = next();
    return body.subarray(at, (at += count));
  };
  const list = <T>(read: () => T): T[] => {
    const items: T[] = [];
    for (let count = next(); count > 0; count--) items.push(read());
    return items;
  };
  return {
    status: {
      timeS: next() / MILLI,
      stationLinked: next() > 0,
      stranded: next() > 0,
      position: vector(),
      goal: vector(),
    },
    seen: cells(),
    surveyed: cells(),
    probed: cells(),
    occupied: cells(),
    inspected: cells(),
    targets: list(() => ({
      key: next(),
      kind: next(),
      normal: unpackUnit(next()),
      knownView: unpackUnit(next()),
      position: vector(),
    })),
    results: list(() => ({ key: next(), score: next() / MILLI, tried: next() })),
    notes: body.subarray(at),
  };
}
