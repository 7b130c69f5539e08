import { KernelObject, type Address } from '../../src/core/arena.js';
import { radians } from '../../src/core/scalar.js';
import { hullBlocks, type HullSpec } from '../../src/protocol/hexarotor.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { Port } from '../../src/protocol/port.js';
import type { CameraSpec, DroneSpec, Profile } from '../../src/protocol/specs.js';
import { envelopeOf, type Envelope } from './envelope.js';
import { gridFor, type Grid } from './grid.js';

/**
 * The rays that must cross a node for it to be seen, surveyed and probed. One ray in 40 through a node hits a 5 cm cable in it.
 * The `fast` profile cannot gather that much evidence in useful time, and runs more risk near cables.
 */
const EVIDENCE: Record<Profile, { seen: number; surveyed: number; probed: number }> = {
  full: { seen: 4, surveyed: 60, probed: 240 },
  standard: { seen: 2, surveyed: 24, probed: 100 },
  fast: { seen: 1, surveyed: 5, probed: 40 },
};

/** The azimuths from the nose at which the hull is tested for blocking the view. */
const VIEW_AZIMUTHS_RAD = [-40, -20, 0, 20, 40].map(radians);

/** The sine of the elevation from which on a level drone's own hull hides most of what lies ahead. */
function maxViewSineOf(hull: HullSpec, { mountM }: CameraSpec): number {
  for (let elevationDeg = 0; elevationDeg < 90; elevationDeg++) {
    const [level, rise] = [Math.cos(radians(elevationDeg)), Math.sin(radians(elevationDeg))];
    const blocked = VIEW_AZIMUTHS_RAD.filter((azimuthRad) =>
      hullBlocks(hull, mountM, [level * Math.cos(azimuthRad), level * Math.sin(azimuthRad), rise], Infinity),
    );
    if (2 * blocked.length > VIEW_AZIMUTHS_RAD.length) return rise;
  }
  return Infinity;
}

/** One drone's place in the kernel: its briefing, and the port through which all its parts sense and command. */
export class Onboard extends KernelObject<{ isAloft(briefing: Address, heightM: number): number }> {
  readonly spec: DroneSpec;
  readonly grid: Grid;
  readonly envelope: Envelope;

  /** Without a mission's port, it has an arena of its own. */
  constructor(
    readonly briefing: Briefing,
    readonly port = Port.apart(briefing),
  ) {
    const { hexarotor, profile } = briefing;
    const spec = ownSpec(briefing);
    const grid = gridFor(briefing);
    const envelope = envelopeOf(briefing);
    const maxViewSine = hexarotor ? maxViewSineOf(hexarotor.hull, spec.camera) : Infinity;
    const settings = {
      grid,
      envelope,
      hexarotor,
      maxViewSine,
      evidence: EVIDENCE[profile],
      hasSparsestLidar: profile === 'fast',
    };
    const calls = port.arena.exports as { newBriefing(port: Address): Address };
    super(
      port.arena,
      port.arena.build(settings, () => calls.newBriefing(port.address)),
    );
    this.spec = spec;
    this.grid = grid;
    this.envelope = envelope;
  }

  /** Whether a drone at this height has finished its take-off. */
  isAloft(heightM: number): boolean {
    return this.calls.isAloft(this.address, heightM) !== 0;
  }
}

/** A part of a drone's software that runs in the kernel. `Calls` are the exports that it uses. */
export class OnboardPart<Calls> extends KernelObject<Calls> {
  constructor(
    readonly onboard: Onboard,
    make: (calls: Calls) => Address,
  ) {
    super(onboard.arena, make(onboard.arena.exports as Calls));
  }
}
