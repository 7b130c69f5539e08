import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { CaricEnv } from '../../envs/caric-env.js';
import { makeVectorEnv, type ResetOptions, type VectorEnv, type VectorEnvOptions } from '../../envs/index.js';
import { checkOneOf } from '../../envs/spaces/space.js';
import { parseWith } from '../../files/validate.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import { describeEnv } from '../../evaluation/python/description.js';
import { Dialogue } from './dialogue.js';
import { resolveOptions, wireOptionsSchema } from './options.js';
import type { LoadOutputTools } from './output.js';
import { extrasSchema, ServedEnv } from './single-env.js';
import { sceneArrays, truthArrays } from './truth.js';

const OPTIONS_MODULE = pathToFileURL(packagePath('dist', 'bridges', 'python', 'options-module.js'));

const openSchema = extrasSchema.extend({
  options: wireOptionsSchema,
  vector: z.looseObject({ holdFresh: z.boolean().optional() }).optional(),
});

/** Each takes the argument as it came, since the environment checks what it is given. */
type Methods = Record<string, (argument: never) => unknown>;

const envMethods = (env: CaricEnv, served: ServedEnv): Methods => ({
  reset: (options) => served.reset(options ?? undefined),
  step: (actions) => served.step(actions),
  state: () => env.state(),
  scene: () => sceneArrays(env.mission),
  truth: () => truthArrays(env.mission),
  render: (options) => env.renderRgb(options),
  snapshot: () => env.snapshot(),
  restore: (snapshot) => served.restore(snapshot),
  saveReplay: () => served.saveReplay() ?? null,
});

/** `spare` has the batch's options, and is not one of the batch. */
const vectorMethods = (vector: VectorEnv, spare: CaricEnv): Methods => ({
  reset(options: ResetOptions | undefined) {
    // A bad option would close the batch, so it is tried on the spare first.
    if (Object.keys(options ?? {}).some((key) => key !== 'seed')) spare.reset({ ...options, seed: 0 });
    return vector.reset(options as never);
  },
  step: (actions) => vector.step(actions),
  sampleActions: () => vector.sampleActions(),
});

/** What one client has opened: an environment, a vector of them, or an evaluation. */
export class EnvSession {
  private methods: Methods = {
    open: (argument) => this.open(argument),
    evaluate: (argument) => this.evaluate(argument),
  };
  /** What is left to do when the client has gone. */
  close: () => void | Promise<void> = () => {};

  constructor(private readonly loadTools: LoadOutputTools) {}

  call(method: unknown, argument: unknown): unknown {
    checkOneOf(method, Object.keys(this.methods), 'The method');
    return this.methods[method](argument as never);
  }

  private async open(argument: unknown): Promise<object> {
    const { options: given, vector: settings, ...extras } = parseWith(openSchema, argument, 'open');
    if (given.agents?.length === 0) throw new InputError('agents is empty. Name one drone or more, or leave it out.');
    const options = await resolveOptions(given);
    const env = new CaricEnv(options, await loadScenario(options.scenario));
    if (settings) {
      const [extra] = Object.keys(extras);
      if (extra) throw new InputError(`${extra} is for one environment, and not for a batch.`);
      const { holdFresh = false, ...rest } = settings;
      const holdsCode = [given.policy, given.agents, given.optionsModule].some((option) => option !== undefined);
      const source = holdsCode ? new URL(`?${encodeURIComponent(JSON.stringify(given))}`, OPTIONS_MODULE) : options;
      // A result is copied into its frame before the next step overwrites it.
      const vector = await makeVectorEnv(source, { ...(rest as unknown as VectorEnvOptions), reuseBuffers: true });
      vector.holdFresh = holdFresh;
      this.methods = vectorMethods(vector as VectorEnv, env);
      this.close = () => vector.close();
    } else {
      const served = await ServedEnv.open(env, extras, this.loadTools, options.task);
      this.methods = envMethods(env, served);
      this.close = () => served.saveReplay();
    }
    return describeEnv(env, options.task);
  }

  private async evaluate(argument: unknown): Promise<unknown> {
    const { evaluateForClient } = await import('./evaluation.js');
    const tools = await this.loadTools();
    const dialogue = new Dialogue();
    this.methods = { reply: (reply) => dialogue.reply(reply) };
    return dialogue.start(() => evaluateForClient(argument, dialogue, tools));
  }
}
