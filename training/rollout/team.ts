import { compactCopy, type ActTogether, type SampledAction } from '../../agents/learned/actor.js';
import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import type { LastDecision, Observation } from '../../agents/learned/networks/network.js';
import type { CaricEnv } from '../../envs/caric-env.js';
import type { ByAgent, Env } from '../../envs/env.js';
import type { Random } from '../../src/core/random.js';
import type { Link } from '../experience.js';

/** What `makeEnv` gives, with no wrapper around it. */
export type TeamEnv = Env<Observation> & Pick<CaricEnv, 'heardBy' | 'reuseMemory'>;

/** One drone's decision, as the actor made it. */
export interface TeamDecision {
  readonly name: string;
  readonly input: Float32Array;
  readonly sampled: SampledAction;
  /** Decisions are numbered through the episode, over all drones. */
  readonly index: number;
  /** For each row of `messages`, the decision that sent it, or −1. */
  readonly senders: readonly number[];
  /** For a network that learns from sequences. */
  readonly link?: Link;
}

/** Runs an actor for all drones of one episode, as one batch. It keeps their hidden states, and links their decisions. */
export class ActorTeam {
  private readonly act: ActTogether;
  private readonly made = new Map<string, { index: number; timeS: number }[]>();
  private readonly hiddenStates = new Map<string, Float32Array | undefined>();
  private readonly taken = new Map<string, LastDecision>();
  private decisions = 0;
  private steps = 0;

  constructor(
    private readonly pilot: ActorWithCodec,
    private readonly env: Pick<TeamEnv, 'heardBy' | 'mission'>,
  ) {
    this.act = pilot.actor.teamPolicy();
  }

  /** What the actor makes of some drones' observations, with nothing remembered of it. */
  peek(
    names: readonly string[],
    observations: ByAgent<Observation>,
    random?: Random,
  ): Pick<TeamDecision, 'name' | 'input' | 'sampled'>[] {
    if (names.length === 0) return [];
    const { codec } = this.pilot;
    const encoded = names.map((name) => codec.encode(observations[name], this.taken.get(name)));
    const inputs = encoded.map((input) => compactCopy(codec.network, input));
    const hiddenStates = names.map((name) => this.hiddenStates.get(name));
    return this.act({ inputs, hiddenStates }, random).map((sampled, i) => ({
      name: names[i],
      input: encoded[i],
      sampled,
    }));
  }

  /** Samples their actions or, without `random`, takes the likeliest. Call it once before each step of the environment. */
  decide(names: readonly string[], observations: ByAgent<Observation>, random?: Random): TeamDecision[] {
    const [step, { timeS }] = [this.steps++, this.env.mission];
    return this.peek(names, observations, random).map(({ name, input, sampled }) => {
      const own = this.made.get(name) ?? [];
      const [index, previous, senders] = [this.decisions++, own.at(-1)?.index ?? -1, this.sendersOf(name)];
      const link = { step, index, previous, senders, hiddenState: this.hiddenStates.get(name) };
      own.push({ index, timeS });
      this.made.set(name, own);
      this.hiddenStates.set(name, sampled.hiddenState);
      return { name, input, sampled, index, senders, link: this.pilot.codec.network.linksDecisions ? link : undefined };
    });
  }

  /** The environment's action for a decision. `action` may differ from the one that the actor drew. */
  send({ name, input, sampled }: TeamDecision, action: ArrayLike<number> = sampled.action): unknown {
    this.taken.set(name, { input, action });
    return this.pilot.codec.decode(input, action, sampled.message);
  }

  /** A message comes from its sender's latest decision before it was sent, however long the radio took. */
  private sendersOf(receiver: string): number[] {
    return Array.from(
      this.env.heardBy(receiver),
      (message) =>
        (message && this.made.get(message.from)?.findLast(({ timeS }) => timeS <= message.sentAtS)?.index) ?? -1,
    );
  }
}
