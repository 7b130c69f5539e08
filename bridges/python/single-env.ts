import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import type { CaricEnv } from '../../envs/caric-env.js';
import type { ResetOptions, ResetResult } from '../../envs/env.js';
import type { TaskName } from '../../envs/node/index.js';
import { renderOptionsSchema } from '../../envs/render/projection.js';
import type { RgbImage } from '../../envs/render/render.js';
import { parseWith } from '../../files/validate.js';
import { loadScenario, type ScenarioSource } from '../../scenarios/storage/load.js';
import { InputError } from '../../src/core/errors.js';
import { addTickListener } from '../../src/mission/tick-listeners.js';
import type { Scenario } from '../../scenarios/model/scenario.js';
import type { Expert } from './expert.js';
import { heldOutSeed } from './held-out.js';
import type { LoadOutputTools } from './output.js';
import { replayPath, startReplay, type SaveReplay } from './replay.js';

/** What a client can ask of one environment besides its options. */
export const extrasSchema = z.strictObject({
  /** Where each episode's replay goes. */
  record: z.string().min(1).optional(),
  /** A policy whose actions each result holds, as `expertActions`. */
  expert: z.string().optional(),
  /** With these settings, each result holds `frames`: a picture for each `stepS` that has passed. */
  frames: renderOptionsSchema.optional(),
});

type Extras = z.infer<typeof extrasSchema>;

const resetSchema = z.looseObject({
  record: extrasSchema.shape.record,
  scenario: z.custom<ScenarioSource>().optional(),
  /** The client's working folder, which may have changed since it started this process. The two above are relative to it. */
  folder: z.string().default('.'),
});

const FIRST_FOLDER = process.cwd();

/** A scenario's content may hold relative paths too. No other request runs meanwhile. */
async function loadScenarioIn(folder: string, source: ScenarioSource): Promise<Scenario> {
  process.chdir(folder);
  try {
    return await loadScenario(source);
  } finally {
    // It may have been deleted.
    if (existsSync(FIRST_FOLDER)) process.chdir(FIRST_FOLDER);
  }
}

/** The name that a replay shows for the client's actions. */
const CLIENT = 'python';

/** One environment as a client sees it, with its replays, video frames and expert. */
export class ServedEnv {
  private expert: Expert | undefined;
  private replay: SaveReplay | undefined;
  private frames: RgbImage[] = [];

  private constructor(
    private readonly env: CaricEnv,
    private readonly extras: Extras,
    private readonly loadTools: LoadOutputTools,
  ) {}

  static async open(env: CaricEnv, extras: Extras, loadTools: LoadOutputTools, task?: TaskName): Promise<ServedEnv> {
    const served = new ServedEnv(env, extras, loadTools);
    if (extras.expert !== undefined) {
      served.expert = await (await import('./expert.js')).Expert.load(env, extras.expert, task);
    }
    return served;
  }

  /** Takes the options of the environment's `reset`, with any scenario that can be loaded, and `record`. */
  async reset(argument: unknown = {}): Promise<object> {
    const { env } = this;
    const { record: given, scenario, folder, ...options } = parseWith(resetSchema, argument, 'reset');
    const record = given === undefined ? this.extras.record : resolve(folder, given);
    const loaded = scenario === undefined ? undefined : await loadScenarioIn(folder, scenario);
    const output = record === undefined ? undefined : { record, tools: await this.loadTools() };
    output?.tools.checkOutputs({ record: replayPath(output.record, 0) }, {});
    const result = env.reset({ ...(options as ResetOptions), scenario: loaded });
    this.saveReplay();
    this.replay = output && startReplay(env.mission, CLIENT, replayPath(output.record, env.seed), output.tools);
    this.expert?.start();
    this.startFrames();
    return { ...this.answer(result), seed: env.seed, heldOutSeed: heldOutSeed(loaded ?? env.config, [env.seed]) };
  }

  step(actions: unknown): object {
    const result = this.env.step(actions);
    if (this.env.ended) this.saveReplay();
    return this.answer(result);
  }

  restore(snapshot: Uint8Array): object {
    const { env } = this;
    if (this.expert || this.replay) {
      throw new InputError(`restore() cannot go with ${this.expert ? 'expert' : 'record'}, which no snapshot holds.`);
    }
    const observations = env.restore(snapshot);
    this.startFrames();
    return { observations, agents: env.agents, seed: env.seed };
  }

  /** Writes the replay of the present episode, if it has one that is not written yet. */
  saveReplay(): void {
    const { replay } = this;
    this.replay = undefined;
    replay?.();
  }

  private startFrames(): void {
    const { env, extras } = this;
    if (!extras.frames) return;
    const { mission, config } = env;
    this.frames = [env.renderRgb(extras.frames)];
    addTickListener(mission, () => {
      const due = mission.clock.ticks % config.agentConfig.ticksPerStep === 0 || mission.ended;
      if (due) this.frames.push(env.renderRgb(extras.frames));
    });
  }

  private answer(result: ResetResult<unknown>): object {
    const frames = this.extras.frames && this.frames.splice(0);
    return { ...result, agents: this.env.agents, frames, expertActions: this.expert?.actions(result) };
  }
}
