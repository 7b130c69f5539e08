import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { Autopilot, Mapper, type Candidate, type VoxelMap } from '../../onboard/index.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { Drone, NodeSettings, Software } from './contracts.js';

const undeclared = (software: Software): InputError =>
  new InputError(`To read drone.${software}, an observation builder or action mode must have uses: ['${software}'].`);

/** A drone's knowledge, kept up to date from its percepts. */
export class OnboardComputer implements Drone {
  readonly spec: DroneSpec;
  percept: Percept;
  recent: Percept[] = [];
  /** Whether the action mode waits for an action. */
  deciding = true;
  private readonly pilot: Autopilot | null;
  private readonly mapper: Mapper | null;
  private offered: readonly Candidate[] | null = null;

  constructor(
    readonly briefing: Briefing,
    readonly settings: NodeSettings,
    software: readonly Software[],
    random: Random,
    first: Percept,
    /** Given, it shuffles the candidates. */
    private readonly shuffler: Random | null,
  ) {
    this.spec = ownSpec(briefing);
    this.pilot = software.includes('autopilot') ? new Autopilot(briefing, random) : null;
    this.mapper = software.includes('map') ? new Mapper(briefing) : null;
    this.percept = first;
    this.sense(first, true);
  }

  sense(percept: Percept, startsStep: boolean): void {
    if (startsStep) this.recent = [percept];
    else this.recent.push(percept);
    this.percept = percept;
    this.offered = null;
    this.pilot?.observe(percept);
    this.mapper?.update(percept);
  }

  get mapIfAny(): VoxelMap | undefined {
    return this.mapper?.map ?? this.pilot?.map;
  }

  get map(): VoxelMap {
    if (!this.mapper) throw undeclared('map');
    return this.mapper.map;
  }

  get autopilot(): Autopilot {
    if (!this.pilot) throw undeclared('autopilot');
    return this.pilot;
  }

  candidates(): readonly Candidate[] {
    if (this.offered) return this.offered;
    const sorted = this.deciding ? this.autopilot.candidates(this.settings.candidateCount) : [];
    return (this.offered = this.shuffler?.shuffle(sorted) ?? sorted);
  }
}
