import { setImmediate } from 'node:timers/promises';
import type { ActorNetwork } from '../agents/learned/actor.js';
import { encodeCheckpoint } from '../agents/learned/checkpoint.js';
import { decodeTensorFile } from '../nn/tensor-file.js';
import { sceneToBytes } from '../scenarios/model/hash.js';
import { builtInName } from '../scenarios/storage/locate.js';
import type { JobKind, JobRunner } from '../jobs/job.js';
import { missionOptions } from './config.js';
import { TrainingError } from './errors.js';
import { kind as demonstration } from './jobs/demonstration.js';
import { unpackTrajectories, type PackedTrajectories } from './jobs/packing.js';
import { kind as rollout } from './jobs/rollout.js';
import type { MissionRequest, MissionScore } from './jobs/schemas.js';
import { kind as updateJob } from './jobs/update.js';
import { Imitation } from './learner/imitation.js';
import { ppoUpdate } from './learner/ppo.js';
import type { TrainingSources } from './sources.js';
import { criticViewOf, type TrainingState } from './state.js';
import { missionSeed, settingsAt, stepsOf, type TrainingStep } from './steps.js';

/** One tick of a mission never takes this long. */
const HANG_TIMEOUT_S = 120;

type Metrics = Record<string, number>;
type Explored = MissionScore & { trajectories: PackedTrajectories };

const meanOf = (scores: readonly MissionScore[], field: keyof MissionScore): number =>
  scores.reduce((sum, score) => sum + score[field], 0) / scores.length;

/** Where missions are flown, and where an update runs that overlaps with them. Null is the main thread. */
export interface TrainerRunners {
  readonly runner: JobRunner;
  readonly learnerRunner: JobRunner | null;
}

/** Carries out the steps of a run. Missions are jobs, and their results are used in a fixed order wherever they ran. */
export class Trainer {
  private readonly updates: readonly TrainingStep[];
  /** The missions of the updates to come that have been started. */
  private readonly exploring = new Map<number, Promise<Explored[]>>();

  constructor(
    private readonly state: TrainingState,
    private readonly sources: TrainingSources,
    private readonly runners: TrainerRunners,
    private readonly onMission: () => void,
  ) {
    this.updates = stepsOf(state.config).filter(({ phase }) => phase === 'ppo');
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
    const imitation = new Imitation(learner, config.imitation, 1 + daggerRounds);
    let teacherQ = 0;
    for (let round = 0; round <= daggerRounds; round++) {
      const part = { ...step, missions, flownBefore: step.flownBefore + round * missions };
      const who = { teacher: teacher.reference, dagger: daggerRounds > 0, studentFlies: round > 0 };
      const flown = await this.fly(part, demonstration, who, learner.actor);
      const examples = flown.flatMap((mission) => mission.examples);
      if (examples.length === 0) throw new TrainingError('the teacher made no decision to imitate');
      if (round === 0) teacherQ = meanOf(flown, 'q');
      imitation.fit(examples);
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
    const missions = flown.map((mission) => mission.trajectories);
    const decisions = missions.reduce((sum, mission) => sum + mission.decisions, 0);
    if (decisions === 0) throw new TrainingError('no drone had a choice to make. Give the missions more time');

    const behavior = next ? learner.actor.copy() : null;
    const metrics = await this.update(missions, step.update);
    state.behavior = behavior;
    progress.decisions += decisions;
    const { learningRate } = settingsAt(config, step.update);
    return { trainQ: meanOf(flown, 'q'), trainCrashes: meanOf(flown, 'crashes'), ...metrics, learningRate };
  }

  private async update(missions: PackedTrajectories[], update: number): Promise<Metrics> {
    const { state } = this;
    const { learnerRunner } = this.runners;
    if (!learnerRunner || !state.config.ppo.overlap) {
      // Lets the next missions be handed out before this thread is busy.
      await setImmediate();
      return ppoUpdate(state.learner, missions.flatMap(unpackTrajectories), settingsAt(state.config, update));
    }
    const input = { state: state.encode(), modules: this.sources.ownModules, update, missions };
    const [outcome] = await learnerRunner.run(updateJob, [input], { group: 'learner' });
    if (!outcome.ok) throw new TrainingError(outcome.error);
    state.loadLearner(decodeTensorFile(outcome.output.state));
    return outcome.output.metrics;
  }

  /** The missions of an update. They start now, with this actor, unless they have been started before. */
  private explore(step: TrainingStep, actor: ActorNetwork): Promise<Explored[]> {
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

  private async fly<Input extends MissionRequest, Output>(
    step: TrainingStep,
    kind: JobKind<Input, Output>,
    extra: Omit<Input, keyof MissionRequest>,
    network: ActorNetwork,
  ): Promise<Output[]> {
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
      flights.push({ scene, seed, env, modules: this.sources.ownModules, actor, ...extra } as unknown as Input);
    }
    // Missions that are flown ahead must not hold up an update or a validation, which the run is waiting for.
    const priority = step.phase === 'ppo' ? -1 : 0;
    const outcomes = await runner.run(kind, flights, {
      hangTimeoutS: HANG_TIMEOUT_S,
      priority,
      onOutcome: this.onMission,
    });
    for (const hash of blobs) await runner.dropBlob(hash);
    return outcomes.map((outcome, index) => {
      if (outcome.ok) return outcome.output;
      const where = nameOf(index) ?? config.task ?? config.options;
      throw new TrainingError(`the mission on ${where}, seed ${flights[index].seed}, failed: ${outcome.error}`);
    });
  }
}
