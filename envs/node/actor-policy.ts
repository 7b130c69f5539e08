import { isDeepStrictEqual } from 'node:util';
import type { Random } from '../../src/core/random.js';
import type { VoxelMap } from '../../onboard/index.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, FlightIntent, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { AgentNode } from './agent-node.js';
import { resolveAgentConfig, stationProgram, type AgentConfig } from './agent-config.js';
import type { ActionInput, ActionOf, NodeOptions, ObservationOf } from './options.js';
import { keepsToTask } from './same-options.js';
import type { TaskName, WithTask } from './tasks.js';

type ActorFunction = (observation: unknown) => unknown;

/** What `actorPolicy` was given. With it, an actor can be asked what it would do in an episode that it does not fly. */
export interface ActorSource {
  readonly options: NodeOptions;
  readonly config: AgentConfig;
  readonly makeActor: (briefing: Briefing, random: Random) => ActorFunction;
  /** The policy's own two, which a copy may have replaced. */
  readonly drone: Policy['drone'];
  readonly station: Policy['station'];
}

/** The source of a policy that `actorPolicy` made, or of a copy of one. */
export const actorSourceOf = (policy: Policy): ActorSource | undefined => (policy as { actor?: ActorSource }).actor;

/** Whether a policy is an actor that flies with exactly a task's observations and actions, and with no other code. */
export function isHeldToTask(policy: Policy, task: TaskName): boolean {
  const source = actorSourceOf(policy);
  return source?.drone === policy.drone && source.station === policy.station && keepsToTask(source.options, task);
}

/** The first thing that an actor made for `own` would find different in an environment with `given`, if any. */
export function actorMismatch(own: AgentConfig, given: AgentConfig): string | undefined {
  const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  if (differ(own.modeSpace, given.modeSpace) || differ(own.mode.uses, given.mode.uses)) return 'action mode';
  if (own.messageSpace && differ(own.messageSpace, given.messageSpace)) return 'messageWidth';
  if (own.ticksPerStep !== given.ticksPerStep) return 'stepS';
  for (const [name, space] of Object.entries(own.observationSpace.spaces)) {
    if (differ(space, given.observationSpace.spaces[name])) return `observation "${name}"`;
  }
  const missing = own.partSettings.find((part) => !given.partSettings.some((each) => isDeepStrictEqual(each, part)));
  return missing && `setting ${JSON.stringify(missing)}`;
}

class ActorNodePolicy implements NodePolicy {
  private node: AgentNode | undefined;

  constructor(
    private readonly config: AgentConfig,
    private readonly briefing: Briefing,
    private readonly random: Random,
    private readonly actor: ActorFunction,
  ) {}

  get map(): VoxelMap | undefined {
    return this.node?.map;
  }

  get intent(): FlightIntent | undefined {
    return this.node?.intent;
  }

  act(percept: Percept): Command {
    this.node?.sense(percept);
    const node = (this.node ??= new AgentNode(this.config, this.briefing, this.random, percept));
    if (node.takesAction) node.act(node.check(this.actor(node.observation())));
    return node.command();
  }
}

/**
 * A `Policy` that flies an actor on exactly the observations, and at exactly the times, that `makeEnv(options)` would
 * give it. `makeActor` is called for each drone at each reset. Its random stream is apart from the autopilot's.
 */
export function actorPolicy<const Options extends NodeOptions>(
  name: string,
  options: Options,
  makeActor: (
    briefing: Briefing,
    random: Random,
  ) => (observation: ObservationOf<WithTask<Options>>) => ActionInput<ActionOf<WithTask<Options>>>,
): Policy {
  const config = resolveAgentConfig(options);
  const programs: Pick<ActorSource, 'drone' | 'station'> = {
    drone(briefing, random) {
      const actor = makeActor(briefing, random.fork('actor')) as ActorFunction;
      return new ActorNodePolicy(config, briefing, random, actor);
    },
    station: stationProgram(config),
  };
  const actor = { options: { ...options }, config, makeActor: makeActor as ActorSource['makeActor'], ...programs };
  const policy: Policy & { actor: ActorSource } = { name, actor, ...programs, depthCamera: config.depthCamera };
  return policy;
}
