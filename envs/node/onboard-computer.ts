import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { Onboard } from '../../onboard/core/onboard.js';
import { Autopilot, Mapper, type Candidate, type VoxelMap } from '../../onboard/index.js';
import { WorldModel } from '../../onboard/team/world-model.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { Port } from '../../src/protocol/port.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { AgentConfig } from './agent-config.js';
import type { Drone, NodeSettings, Software } from './contracts.js';
import { KernelAgent } from './kernel-agent.js';

const undeclared = (software: Software): InputError =>
  new InputError(`To read drone.${software}, an observation builder or action mode must have uses: ['${software}'].`);

/**
 * A drone's knowledge, kept up to date from its percepts. It has one map: that of its autopilot or world model if it
 * needs one of those, and otherwise a bare `Mapper`'s.
 */
export class OnboardComputer implements Drone {
  readonly spec: DroneSpec;
  readonly settings: NodeSettings;
  readonly kernel: KernelAgent;
  recent: Percept[] = [];
  /** Whether the action mode waits for an action. */
  deciding = true;
  private readonly pilot: Autopilot | null;
  private readonly model: WorldModel | null;
  private readonly mapper: Mapper | null;
  private readonly showsMap: boolean;
  private latest: Percept | undefined;
  private offered: readonly Candidate[] | null = null;

  /** Given a mission's port, it works in that mission's arena, unless it has an autopilot. */
  constructor(
    readonly briefing: Briefing,
    { settings, software, mode }: AgentConfig,
    random: Random,
    port: Port | undefined,
    /** Given, it shuffles the candidates. */
    private readonly shuffler: Random | null,
  ) {
    this.settings = settings;
    const pilot = (this.pilot = software.includes('autopilot') ? new Autopilot(briefing, random) : null);
    const onboard = pilot?.world.onboard ?? new Onboard(briefing, port);
    this.spec = onboard.spec;
    const gossips = mode.gossips === true && briefing.fleet.length > 1;
    const tracksTargets = software.includes('targets');
    const model =
      pilot?.world ?? (software.includes('world') ? new WorldModel(onboard, { gossips, tracksTargets }) : null);
    this.model = model;
    this.showsMap = software.includes('map');
    if (this.showsMap) model?.markInspected();
    this.mapper = this.showsMap && !model ? new Mapper(onboard) : null;
    const updatesWorld = model !== null && !pilot;
    const own = { updatesWorld, logsImages: updatesWorld && tracksTargets, findsRoutes: software.includes('routes') };
    this.kernel = new KernelAgent(onboard, model?.address ?? 0, this.mapper?.address ?? 0, own);
  }

  /** Without a percept, it takes the one that the mission has written in its port. */
  sense(percept: Percept | undefined, startsStep: boolean): void {
    this.latest = percept;
    this.offered = null;
    if (percept) {
      if (startsStep) this.recent = [percept];
      else this.recent.push(percept);
      if (this.pilot) this.pilot.observe(percept);
      else this.kernel.onboard.port.load(percept);
    }
    this.kernel.sense(startsStep);
  }

  get percept(): Percept {
    return (this.latest ??= this.kernel.onboard.port.read());
  }

  get odometry(): Percept['odometry'] {
    return this.latest?.odometry ?? this.kernel.onboard.port.odometry;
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
