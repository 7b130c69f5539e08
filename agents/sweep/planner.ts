import { clamp } from '../../src/core/scalar.js';
import { distance, lerp, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Autopilot } from '../../src/onboard/autopilot.js';
import { Coverage } from '../../src/onboard/inspection/coverage.js';
import { pathLengthM, type Path } from '../../src/onboard/navigation/path-search.js';
import type { Option } from '../../src/onboard/planning/candidate.js';
import { CLAIM_S } from '../../src/onboard/planning/features.js';
import type { Teammate } from '../../src/onboard/team/team.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { SweepSettings } from './settings.js';

export interface Plan {
  readonly option: Option;
  readonly path: Path;
  /** The gain a second of the leg and of those that could follow it. */
  readonly rate: number;
}

/** An option, with the share of its gain that falls to this drone. */
interface Claimed {
  readonly option: Option;
  readonly share: number;
}

const MAX_PASSING_SIGHTS = 5;

/** Chooses the next leg as the first of a short tour, by what the whole tour adds to the team's score each second. */
export class SweepPlanner {
  private readonly coverage = new Coverage();

  constructor(
    private readonly pilot: Autopilot,
    private readonly settings: SweepSettings,
  ) {}

  plan(percept: Percept): Plan | null {
    const { pilot, settings, coverage } = this;
    const mates = pilot.onboard.team.mates.filter(
      (mate) => percept.timeS - mate.heardAtS < CLAIM_S && !mate.status.stranded,
    );
    for (const mate of mates) coverage.add(pilot.options.sightAt(mate.status.goal), settings.claimShare);
    const all = pilot.propose(settings.options).map((option) => ({ option, share: this.shareOf(option, mates) }));
    const shortlist = all
      .map((claimed) => ({ claimed, rate: this.tourRate(claimed, 0, claimed.option.travelS, all, 1) }))
      .sort((a, b) => b.rate - a.rate)
      .slice(0, settings.shortlist);
    let best: Plan | null = null;
    for (const { claimed, rate } of shortlist) {
      if (best && !claimed.option.direct && rate < 0.7 * best.rate) continue;
      const plan = this.planLeg(claimed, all, percept);
      if (plan && plan.rate > (best?.rate ?? 0)) best = plan;
    }
    coverage.rewind();
    return best;
  }

  /** Work belongs to the drone that is nearest to it, so the shares follow the drones as they move. */
  private shareOf({ position, kind }: Option, mates: readonly Teammate[]): number {
    const rivals = kind === 'inspect' ? mates : mates.filter((mate) => mate.spec.lidar);
    const theirsM = Math.min(...rivals.map((mate) => distance(mate.status.goal, position)));
    const oursM = distance(this.pilot.navigator.position, position);
    const foreign = clamp(0.75 + (oursM - theirsM) / (4 * this.pilot.onboard.appraiser.sharpDepthM), 0, 1);
    return 1 - foreign * (1 - this.settings.foreignShare);
  }

  private planLeg(claimed: Claimed, all: readonly Claimed[], percept: Percept): Plan | null {
    const { pilot, coverage, settings } = this;
    const { option } = claimed;
    const { position, velocity } = percept.odometry;
    const path = pilot.route(option);
    if (!path) return null;
    const lengthM = pathLengthM(position, path.waypoints);
    const shortfallM = distance(path.waypoints[path.waypoints.length - 1], option.position);
    const heading = normalize(subtract(path.waypoints[0], position));
    const travelS = pilot.options.travelS(lengthM + (path.complete ? 0 : 2 * shortfallM + 10), velocity, heading);
    const mark = coverage.mark;
    let passing = 0;
    const stops = Math.min(MAX_PASSING_SIGHTS, Math.floor(lengthM / (0.6 * pilot.onboard.appraiser.sharpDepthM)));
    for (let i = 1; i <= stops; i++) {
      const place = along(position, path.waypoints, (lengthM * i) / (stops + 1));
      passing += coverage.add(pilot.options.sightAt(place), settings.passingShare);
    }
    const rate = this.tourRate(claimed, passing, travelS, all, settings.lookahead);
    coverage.rewind(mark);
    return { option, path, rate };
  }

  /** Extends a first leg greedily by `depth` more, and returns the discounted gain over the discounted time. */
  private tourRate(first: Claimed, passing: number, travelS: number, all: readonly Claimed[], depth: number): number {
    const { coverage, settings } = this;
    const mark = coverage.mark;
    const speedMps = 0.7 * this.pilot.navigator.topSpeedMps;
    let gain =
      first.share * (passing + coverage.add(first.option.sight) + settings.mappingWeight * first.option.mappingGain);
    let timeS = travelS + settings.dwellS;
    let at = first.option;
    for (let step = 0, weight = settings.discount; step < depth; step++, weight *= settings.discount) {
      let best = { next: at, gain: 0, timeS: settings.dwellS };
      for (const { option: next, share } of all) {
        const legS = settings.dwellS + distance(at.position, next.position) / speedMps;
        const mapping =
          settings.mappingWeight * next.mappingGain * Math.min(1, distance(at.position, next.position) / 25) * 0.5;
        if ((share * (next.sight.total + mapping)) / legS <= best.gain / best.timeS) continue;
        const legGain = share * (coverage.marginal(next.sight) + mapping);
        if (legGain / legS > best.gain / best.timeS) best = { next, gain: legGain, timeS: legS };
      }
      coverage.add(best.next.sight);
      gain += weight * best.gain;
      timeS += weight * best.timeS;
      at = best.next;
    }
    coverage.rewind(mark);
    return gain / timeS;
  }
}

/** The place a given length along a path. */
function along(start: Vec3, waypoints: readonly Vec3[], lengthM: number): Vec3 {
  let from = start;
  let restM = lengthM;
  for (const to of waypoints) {
    if (restM < distance(from, to)) return lerp(from, to, restM / distance(from, to));
    restM -= distance(from, to);
    from = to;
  }
  return from;
}
