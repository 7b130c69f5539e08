import type { CaricEnv } from '../../envs/caric-env.js';
import type { ByAgent, ResetResult } from '../../envs/env.js';
import { actorMismatch, actorSourceOf } from '../../envs/node/actor-policy.js';
import { isContinuousGuided, type AgentConfig } from '../../envs/node/agent-config.js';
import { VIEWPOINT, type Drone, type TaskName } from '../../envs/node/index.js';
import { Box, Discrete } from '../../envs/spaces/index.js';
import { isRecord } from '../../envs/spaces/space.js';
import { loadPolicy } from '../../evaluation/policy-source.js';
import { gainRate } from '../../onboard/autopilot/candidate.js';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { writeBriefing } from '../../src/mission/setup.js';
import { addTickListener } from '../../src/mission/tick-listeners.js';
import type { Policy } from '../../src/protocol/policy.js';
import { adviceBuilder } from '../../training/rollout/advice.js';
import { actorStream } from './hosted-flight.js';

type Actor = (observation: unknown) => unknown;

/** The candidate with the most gain per second, wherever a shuffle has put it. */
function greedyChoice(drone: Drone): number {
  const rates = drone.candidates().map(gainRate);
  return rates.length === 0 ? VIEWPOINT.CONTINUE : VIEWPOINT.FIRST_CANDIDATE + rates.indexOf(Math.max(...rates));
}

/** Whether a planner's drones fly by the autopilot, whose goal and target can be put as a `guided` action. */
function hasAutopilot(planner: Policy, { config }: CaricEnv): boolean {
  const scene = config.scene(0);
  return (
    'autopilot' in planner.drone(writeBriefing(config.agents[0], scene, scene.fleet, config.profile), new Random(0))
  );
}

/** The planner runs on the drone's own percepts and sends nothing, as it does for DAgger in `train`. */
function shadowing(planner: Policy, { mission }: CaricEnv, drone: Drone): Actor {
  const advice = adviceBuilder(planner);
  const shadow = advice.start?.(drone) as Parameters<typeof advice.observe>[1];
  const { name } = drone.spec;
  advice.update?.(drone, shadow);
  addTickListener(mission, () => {
    // The drone itself gets this tick's percept only later.
    if (mission.isAlive(name))
      advice.update?.({ settings: drone.settings, percept: mission.percept(name) } as Drone, shadow);
  });
  return () => advice.observe(drone, shadow);
}

/** An actor's answer as a member of the action space: within its bounds, and with a message if there is one. */
function asMember({ modeSpace, messageSpace }: AgentConfig, given: unknown): unknown {
  const what = "The expert's action";
  const { action, message } = isRecord(given) && 'message' in given ? given : { action: given, message: undefined };
  const parsed = modeSpace.parse(action, what);
  const bounded = modeSpace instanceof Box ? modeSpace.clip(parsed as Float32Array) : parsed;
  if (!messageSpace) return bounded;
  const vector = message === undefined ? messageSpace.zeros() : messageSpace.parse(message, what);
  return { action: bounded, message: messageSpace.clip(vector) };
}

/** Says what a policy would do in each agent's place, in the environment's action space. It flies nothing itself. */
export class Expert {
  private actors = new Map<string, Actor>();

  private constructor(
    private readonly env: CaricEnv,
    private readonly makeActor: (drone: Drone) => Actor,
  ) {}

  /** `source` is what `--policy` takes. Throws if that policy cannot act in this environment's spaces. */
  static async load(env: CaricEnv, source: string, task?: TaskName): Promise<Expert> {
    const { agentConfig } = env.config;
    if (source === 'greedy' && agentConfig.mode.uses?.includes('autopilot')) {
      return new Expert(env, (drone) => () => greedyChoice(drone));
    }
    const policy = await loadPolicy(source, task);
    const actor = actorSourceOf(policy);
    if (!actor && isContinuousGuided(agentConfig) && hasAutopilot(policy, env)) {
      return new Expert(env, (drone) => shadowing(policy, env, drone));
    }
    if (!actor) {
      throw new InputError(
        `expert: ${source} flies by commands of its own, which are not actions of this environment. Take reactive or ` +
          'sweep in a guided task, greedy in viewpoint mode, or an actor that was made for these options.',
      );
    }
    const fault = actorMismatch(actor.config, agentConfig);
    if (fault) throw new InputError(`expert: ${source} was made for another ${fault} than this environment has.`);
    // The stream that the actor would get in a mission, so that an episode that follows the expert is that mission.
    return new Expert(env, (drone) => actor.makeActor(drone.briefing, actorStream(env, drone.spec.name)));
  }

  /** Call it after each reset. */
  start(): void {
    this.actors = new Map([...this.env.computers].map(([name, drone]) => [name, this.makeActor(drone)]));
  }

  /** Call it once for each reset and step, since an actor may have a memory. */
  actions({ observations, infos }: ResetResult<unknown>): ByAgent<unknown> {
    const { agentConfig } = this.env.config;
    const actions: ByAgent<unknown> = {};
    for (const [name, actor] of this.actors) {
      if (!this.env.agents.includes(name)) continue;
      const waits = agentConfig.modeSpace instanceof Discrete && !infos[name].needsDecision;
      actions[name] = asMember(agentConfig, waits ? VIEWPOINT.CONTINUE : actor(observations[name]));
    }
    return actions;
  }
}
