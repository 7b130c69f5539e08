import { encodeCheckpoint } from '../agents/learned/checkpoint.js';
import { sceneToBytes } from '../scenarios/model/hash.js';
import type { JobKind, JobRunner } from '../jobs/job.js';
import { kind as demonstration } from './jobs/demonstration.js';
import { kind as rollout } from './jobs/rollout.js';
import { TrainingError } from './errors.js';
import { imitate } from './learner/imitation.js';
import { ppoUpdate } from './learner/ppo.js';
import type { MissionRequest, MissionScore } from './jobs/schemas.js';
import type { TrainingSources } from './sources.js';
import type { TrainingState } from './state.js';
import { missionSeed, settingsAt, type TrainingStep } from './steps.js';

/** One tick of a mission never takes this long. */
const HANG_TIMEOUT_S = 120;

type Metrics = Record<string, number>;

const meanOf = (scores: readonly MissionScore[], field: keyof MissionScore): number =>
  scores.reduce((sum, score) => sum + score[field], 0) / scores.length;

/** Carries out the steps of a run. Missions are jobs, and their results are used in a fixed order wherever they ran. */
export class Trainer {
  constructor(
    private readonly state: TrainingState,
    private readonly sources: TrainingSources,
    private readonly runner: JobRunner,
    private readonly onMission: () => void,
  ) {}

  take(step: TrainingStep): Promise<Metrics> {
    if (step.phase === 'imitation') return this.imitate(step);
    return step.phase === 'ppo' ? this.updateWithPpo(step) : this.validate(step);
  }

  private async imitate(step: TrainingStep): Promise<Metrics> {
    const { config, learner } = this.state;
    const { teacher } = this.sources;
    if (!teacher || !config.imitation) throw new Error('This run has no teacher.');
    if (teacher.bytes) await this.runner.putBlob(teacher.bytes);
    const flown = await this.fly(step, demonstration, { teacher: teacher.reference });
    const examples = flown.flatMap((mission) => mission.examples);
    if (examples.length === 0) throw new TrainingError('the teacher made no decision to imitate');
    return { teacherQ: meanOf(flown, 'q'), examples: examples.length, ...imitate(learner, examples, config.imitation) };
  }

  private async updateWithPpo(step: TrainingStep): Promise<Metrics> {
    const { config, learner, progress } = this.state;
    const settings = settingsAt(config, step.update);
    const { reward, maxSteps } = config.env;
    const { horizonS, teamShare } = config.ppo;
    const exploration = { central: config.algorithm === 'mappo', horizonS, teamShare, reward, maxSteps };
    const flown = await this.fly(step, rollout, { exploration });
    const trajectories = flown.flatMap((mission) => mission.trajectories);
    const decisions = trajectories.reduce((sum, trajectory) => sum + trajectory.decisions.length, 0);
    if (decisions === 0) throw new TrainingError('no drone had a choice to make. Give the missions more time');
    const metrics = ppoUpdate(learner, trajectories, settings);
    progress.decisions += decisions;
    const { learningRate } = settings;
    return { trainQ: meanOf(flown, 'q'), trainCrashes: meanOf(flown, 'crashes'), ...metrics, learningRate };
  }

  private async validate(step: TrainingStep): Promise<Metrics> {
    const flown = await this.fly(step, rollout, { exploration: null });
    return { validationQ: meanOf(flown, 'q'), validationCrashes: meanOf(flown, 'crashes') };
  }

  private async fly<Input extends MissionRequest, Output>(
    step: TrainingStep,
    kind: JobKind<Input, Output>,
    extra: Omit<Input, keyof MissionRequest>,
  ): Promise<Output[]> {
    const { config, pilot } = this.state;
    const blobs: string[] = [];
    const put = async (bytes: Uint8Array): Promise<string> => blobs[blobs.push(await this.runner.putBlob(bytes)) - 1];
    const actor = await put(encodeCheckpoint(pilot));
    const fixedScenes = new Map<string, MissionRequest['scene']>();
    const nameOf = (index: number): string => step.scenarios[index % step.scenarios.length];
    const flights: Input[] = [];
    for (let index = 0; index < step.missions; index++) {
      const name = nameOf(index);
      const seed = missionSeed(config.seed, step, index);
      const source = this.sources.scenarios.get(name);
      let scene = fixedScenes.get(name) ?? { builtIn: name };
      if (source && !source.builtIn && !fixedScenes.has(name)) {
        scene = { hash: await put(sceneToBytes(source.scenario.scene(seed))) };
        if (!source.scenario.generated) fixedScenes.set(name, scene);
      }
      flights.push({ scene, seed, profile: config.env.profile, actor, ...extra } as Input);
    }
    const outcomes = await this.runner.run(kind, flights, { hangTimeoutS: HANG_TIMEOUT_S, onOutcome: this.onMission });
    for (const hash of blobs) await this.runner.dropBlob(hash);
    return outcomes.map((outcome, index) => {
      if (outcome.ok) return outcome.output;
      throw new TrainingError(`the mission on ${nameOf(index)}, seed ${flights[index].seed}, failed: ${outcome.error}`);
    });
  }
}
