import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { Autopilot, Mapper, type Candidate, type VoxelMap } from '../../onboard/index.js';
import { RouteMap } from '../../onboard/guided/route-map.js';
import { ImageLog } from '../../onboard/inspection/image-log.js';
import { WorldModel } from '../../onboard/world-model.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { AgentConfig } from './agent-config.js';
import type { Drone, NodeSettings, Software } from './contracts.js';

const undeclared = (software: Software): InputError =>
  new InputError(`To read drone.${software}, an observation builder or action mode must have uses: ['${software}'].`);

/**
 * A drone's knowledge, kept up to date from its percepts. It has one map: that of its autopilot or world model if it
 * needs one of those, and otherwise a bare `Mapper`'s.
 */
export class OnboardComputer implements Drone {
  readonly spec: DroneSpec;
  readonly settings: NodeSettings;
  percept: Percept;
  recent: Percept[] = [];
  /** Whether the action mode waits for an action. */
  deciding = true;
  private readonly pilot: Autopilot | null;
  private readonly model: WorldModel | null;
  /** An autopilot keeps its own. */
  private readonly images: ImageLog | null;
  private readonly routeMap: RouteMap | null;
  private readonly mapper: Mapper | null;
  private readonly showsMap: boolean;
  private offered: readonly Candidate[] | null = null;

  constructor(
    readonly briefing: Briefing,
    { settings, software, mode }: AgentConfig,
    random: Random,
    first: Percept,
    /** Given, it shuffles the candidates. */
    private readonly shuffler: Random | null,
  ) {
    this.spec = ownSpec(briefing);
    this.settings = settings;
    this.pilot = software.includes('autopilot') ? new Autopilot(briefing, random) : null;
    const gossips = mode.gossips === true && briefing.fleet.length > 1;
    this.model = this.pilot?.world ?? (software.includes('world') ? new WorldModel(briefing, gossips) : null);
    this.images = this.model && !this.pilot ? new ImageLog(this.model) : null;
    this.routeMap = software.includes('routes') ? new RouteMap(this.world.airspace, briefing) : null;
    this.showsMap = software.includes('map');
    if (this.showsMap) this.model?.markInspected();
    this.mapper = this.showsMap && !this.model ? new Mapper(briefing) : null;
    this.percept = first;
    this.sense(first, true);
  }

  sense(percept: Percept, startsStep: boolean): void {
    if (startsStep) this.recent = [percept];
    else this.recent.push(percept);
    this.percept = percept;
    this.offered = null;
    if (this.pilot) this.pilot.observe(percept);
    else this.model?.update(percept);
    this.images?.follow(percept);
    this.routeMap?.update(percept);
    this.mapper?.update(percept);
  }

  get mapIfAny(): VoxelMap | undefined {
    return this.mapper?.map ?? this.model?.airspace.map;
  }

  get map(): VoxelMap {
    const map = this.mapIfAny;
    if (!map || !this.showsMap) throw undeclared('map');
    return map;
  }

  get world(): WorldModel {
    if (!this.model) throw undeclared('world');
    return this.model;
  }

  get routes(): RouteMap {
    if (!this.routeMap) throw undeclared('routes');
    return this.routeMap;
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
