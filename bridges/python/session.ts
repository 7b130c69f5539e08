import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { CaricEnv } from '../../envs/caric-env.js';
import {
  makeVectorEnv,
  type ResetOptions,
  type VectorEnv,
  type VectorEnvOptions,
  type VectorStep,
} from '../../envs/index.js';
import { MASK_KEY } from '../../envs/node/agent-config.js';
import { checkOneOf } from '../../envs/spaces/space.js';
import { parseWith } from '../../files/validate.js';
import { loadScenario, scenarioAtHand } from '../../scenarios/storage/load.js';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import { describeEnv } from '../../evaluation/python/description.js';
import { Joined } from '../../evaluation/python/frames.js';
import { Dialogue } from './dialogue.js';
import { heldOutSeed } from './held-out.js';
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

const leavesOf = (tree: object): Float32Array<ArrayBuffer>[] =>
  ArrayBuffer.isView(tree) ? [tree as Float32Array<ArrayBuffer>] : Object.values(tree).flatMap(leavesOf);

/** `spare` has the batch's options, and is not one of the batch. */
function vectorMethods(vector: VectorEnv, spare: CaricEnv): Methods {
  let isFlat = false;
  function flat(observations: unknown): object {
    const { [MASK_KEY]: mask, ...parts } = observations as Record<string, object>;
    return { $flat: new Joined(leavesOf(parts), vector.count * vector.possibleAgents.length), [MASK_KEY]: mask };
  }
  function answer(step: VectorStep<unknown>): object {
    if (!isFlat) return step;
    const final = step.final && { ...step.final, observations: flat(step.final.observations) };
    return { ...step, observations: flat(step.observations), final };
  }
  return {
    async reset(options: ResetOptions | undefined) {
      const scenario = options?.scenario === undefined ? undefined : scenarioAtHand(options.scenario);
      // A bad option would close the batch, so it is tried on the spare first.
      if (Object.keys(options ?? {}).some((key) => key !== 'seed')) spare.reset({ ...options, scenario, seed: 0 });
      const step = await vector.reset(options as never);
      return { ...answer(step), heldOutSeed: heldOutSeed(scenario ?? spare.config, step.seeds) };
    },
    step: async (actions) => answer(await vector.step(actions)),
    sampleActions: () => vector.sampleActions(),
    // Joining the arrays as they go into the frame saves the client a copy.
    flatten: () => (isFlat = true),
  };
}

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
