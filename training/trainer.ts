import type { ActorNetwork } from '../agents/learned/actor.js';
import { encodeCheckpoint } from '../agents/learned/checkpoint.js';
import { sceneToBytes } from '../scenarios/model/hash.js';
import { builtInName } from '../scenarios/storage/locate.js';
import type { JobKind, JobRunner } from '../jobs/job.js';
import { missionOptions } from './config.js';
import { TrainingError } from './errors.js';
import { kind as demonstration } from './jobs/demonstration.js';
import { kind as rollout } from './jobs/rollout.js';
import type { Flown, MissionRequest, MissionScore } from './jobs/schemas.js';
import { Imitation } from './learner/imitation.js';
import { Ppo } from './learner/ppo.js';
import { Rooms } from './learner/rooms.js';
import type { Crew } from './learner/session.js';
import type { TrainingSources } from './sources.js';
import { criticViewOf, type TrainingState } from './state.js';
import { missionSeed, settingsAt, stepsOf, type TrainingStep } from './steps.js';

/** One tick of a mission never takes this long. */
const HANG_TIMEOUT_S = 120;

type Metrics = Record<string, number>;

const meanOf = (scores: readonly MissionScore[], field: keyof MissionScore): number =>
  scores.reduce((sum, score) => sum + score[field], 0) / scores.length;

/** Who flies the missions, and who learns from them. */
export interface TrainerRunners {
  readonly runner: JobRunner;
  readonly crew: Crew;
}

/** `otherwise` says what is wrong if the missions hold no decision. */
function decisionsIn(flown: readonly Flown[], otherwise: string): number {
  const decisions = flown.reduce((sum, { samples }) => sum + samples.decisions, 0);
  if (decisions === 0) throw new TrainingError(otherwise);
  return decisions;
}

/** Carries out the steps of a run. Missions are jobs, and their results are used in a fixed order wherever they ran. */
export class Trainer {
  private readonly updates: readonly TrainingStep[];
  /** The missions of the updates to come that have been started. */
  private readonly exploring = new Map<number, Promise<Flown[]>>();
  private readonly ppo: Ppo;
  private readonly rooms = new Rooms();

  constructor(
    private readonly state: TrainingState,
    private readonly sources: TrainingSources,
    private readonly runners: TrainerRunners,
    private readonly onMission: () => void,
  ) {
    this.updates = stepsOf(state.config).filter(({ phase }) => phase === 'ppo');
    this.ppo = new Ppo(state.learner, runners.crew);
  }

  take(step: TrainingStep): Promise<Metrics> {
    if (step.phase === 'imitation') return this.imitate(step);
    return step.phase === 'ppo' ? this.updateWithPpo(step) : this.validate(step);
  }

  private async imitate(step: TrainingStep): Promise<Metrics> {
    const { config, learner } = this.state;
    const { teacher } = this.sources;
    if (!teacher || !config.imitation) throw new Error('This run has no teacher.');
    if (teacher.bytes) await this.runners.runner.putBlob(teacher.bytes);
    const { missions, daggerRounds = 0 } = config.imitation;
    const imitation = new Imitation(learner, this.runners.crew, config.imitation, 1 + daggerRounds);
    let teacherQ = 0;
    for (let round = 0; round <= daggerRounds; round++) {
      const part = { ...step, missions, flownBefore: step.flownBefore + round * missions };
      const who = { teacher: teacher.reference, dagger: daggerRounds > 0, studentFlies: round > 0 };
      const flown = await this.fly(part, demonstration, who, learner.actor);
      decisionsIn(flown, 'the teacher made no decision to imitate');
      if (round === 0) teacherQ = meanOf(flown, 'q');
      await imitation.fit(flown.map(({ samples }) => samples));
    }
    return { teacherQ, ...imitation.finish() };
  }

  private async updateWithPpo(step: TrainingStep): Promise<Metrics> {
    const { state } = this;
    const { config, learner, progress } = state;
    const flying = this.explore(step, state.behavior ?? learner.actor);
    // The next update's missions wait behind these, so no thread is idle while the last of these ends.
    const next = config.ppo.overlap ? this.updates.at(step.update) : undefined;
    // A failure is reported by the step that needs the missions.
    if (next) this.explore(next, learner.actor).catch(() => {});
    const flown = await flying;
    this.exploring.delete(step.update);
    const decisions = decisionsIn(flown, 'no drone had a choice to make. Give the missions more time');

    const behavior = next ? learner.actor.copy() : null;
    const settings = settingsAt(config, step.update);
    const metrics = await this.ppo.update(
      flown.map(({ samples }) => samples),
      settings,
    );
    for (const { samples } of flown) this.rooms.release(samples.packed);
    state.behavior = behavior;
    progress.decisions += decisions;
    const { learningRate } = settings;
    return { trainQ: meanOf(flown, 'q'), trainCrashes: meanOf(flown, 'crashes'), ...metrics, learningRate };
  }

  /** The missions of an update. They start now, with this actor, unless they have been started before. */
  private explore(step: TrainingStep, actor: ActorNetwork): Promise<Flown[]> {
    const { config } = this.state;
    const { horizonS, teamShare } = config.ppo;
    const exploration = { ...criticViewOf(config), horizonS, teamShare };
    const flying = this.exploring.get(step.update) ?? this.fly(step, rollout, { exploration }, actor);
    this.exploring.set(step.update, flying);
    return flying;
  }

  private async validate(step: TrainingStep): Promise<Metrics> {
    const flown = await this.fly(step, rollout, { exploration: null }, this.state.learner.actor);
    return { validationQ: meanOf(flown, 'q'), validationCrashes: meanOf(flown, 'crashes') };
  }

  private async fly<Input extends MissionRequest>(
    step: TrainingStep,
    kind: JobKind<Input, Flown>,
    extra: Omit<Input, keyof MissionRequest>,
    network: ActorNetwork,
  ): Promise<Flown[]> {
    const { config, pilot } = this.state;
    const { runner } = this.runners;
    const blobs: string[] = [];
    const put = async (bytes: Uint8Array): Promise<string> => blobs[blobs.push(await runner.putBlob(bytes)) - 1];
    const actor = await put(encodeCheckpoint({ ...pilot, actor: network }));
    // Only PPO needs rewards, or episodes that are cut short.
    const env = {
      ...missionOptions(config),
      ...(step.phase !== 'ppo' && { reward: [], maxSteps: null }),
      // Each validation mission has the scene of its own seed.
      ...(step.phase === 'validation' && { episodesPerScene: 1 }),
    };
    const { sequenceLength } = config.network;
    const common = { env, modules: this.sources.ownModules, actor, sequenceLength, ...extra };
    const fixedScenes = new Map<string, MissionRequest['scene']>();
    const nameOf = (index: number): string | undefined => step.scenarios[index % step.scenarios.length];
    const flights: Input[] = [];
    for (let index = 0; index < step.missions; index++) {
      const name = nameOf(index);
      const seed = missionSeed(config.seed, step, index);
      const source = name && this.sources.scenarios.get(name);
      let scene = name ? (fixedScenes.get(name) ?? { builtIn: builtInName(name) }) : null;
      if (source && !source.builtIn && !fixedScenes.has(name)) {
        scene = { hash: await put(sceneToBytes(source.scenario.scene(seed))) };
        if (!source.scenario.generated) fixedScenes.set(name, scene);
      }
      flights.push({ scene, seed, ...common } as unknown as Input);
    }
    // Missions that are flown ahead must not hold up an update or a validation, which the run is waiting for.
    const priority = step.phase === 'ppo' ? -1 : 0;
    const outcomes = await runner.run(kind, flights, {
      hangTimeoutS: HANG_TIMEOUT_S,
      priority,
      onOutcome: (outcome) => {
        const samples = outcome.ok ? outcome.output.samples : undefined;
        if (samples && step.phase !== 'validation') samples.packed = this.rooms.moveIn(samples.packed);
        this.onMission();
      },
    });
    for (const hash of blobs) await runner.dropBlob(hash);
    return outcomes.map((outcome, index) => {
      if (outcome.ok) return outcome.output;
      const where = nameOf(index) ?? config.task ?? config.options;
      throw new TrainingError(`the mission on ${where}, seed ${flights[index].seed}, failed: ${outcome.error}`);
    });
  }
}
