import type { Act, SampledAction } from '../../agents/learned/actor.js';
import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import type { LastDecision, Observation } from '../../agents/learned/networks/network.js';
import type { Rows } from '../../envs/node/index.js';
import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import type { Link } from '../experience.js';

/** One drone's decision, as the actor made it. */
export interface TeamDecision {
  readonly input: Float32Array;
  readonly sampled: SampledAction;
  /** For a network that learns from sequences. */
  readonly link?: Link;
  /** For each row of `messages`, the name of its sender, if that is known. */
  readonly senders: readonly (string | undefined)[];
}

interface Sent {
  readonly name: string;
  readonly index: number;
  readonly message: Float32Array;
}

/** Runs an actor for all drones of one episode. It keeps their hidden states, and finds who sent each message. */
export class ActorTeam {
  private readonly act: Act;
  private readonly latest = new Map<string, { index: number; hiddenState?: Float32Array }>();
  private readonly taken = new Map<string, LastDecision>();
  /** What was on the air in the step that has just ended, and what will be in the next. */
  private onAir: Sent[] = [];
  private readonly sending = new Map<string, Sent>();
  private decisions = 0;
  private steps = 0;

  constructor(
    private readonly pilot: ActorWithCodec,
    private readonly episode: number,
  ) {
    this.act = pilot.actor.policy();
  }

  /** What the actor makes of an observation, with nothing remembered of it. */
  peek(name: string, observation: Observation, random?: Random): Pick<TeamDecision, 'input' | 'sampled'> {
    const input = this.pilot.codec.encode(observation, this.taken.get(name));
    return { input, sampled: this.act(input, random, this.latest.get(name)?.hiddenState) };
  }

  /** Samples an action or, without `random`, takes the likeliest. */
  decide(name: string, observation: Observation, random?: Random): TeamDecision {
    const { input, sampled } = this.peek(name, observation, random);
    const { index: previous = -1, hiddenState } = this.latest.get(name) ?? {};
    const index = this.decisions++;
    this.latest.set(name, { index, hiddenState: sampled.hiddenState });
    const heard = this.sendersOf(name, observation.messages as Rows | undefined);
    const senders = heard.map((sent) => sent?.index ?? -1);
    const link = { episode: this.episode, step: this.steps, index, previous, senders, hiddenState };
    const linked = this.pilot.codec.network.linksDecisions ? link : undefined;
    return { input, sampled, link: linked, senders: heard.map((sent) => sent?.name) };
  }

  /** The environment's action for a drone's latest decision. `action` may differ from the one that the actor drew. */
  send(name: string, { input, sampled }: TeamDecision, action: ArrayLike<number> = sampled.action): unknown {
    const decoded = this.pilot.codec.decode(input, action, sampled.message);
    this.taken.set(name, { input, action });
    const { message } = decoded as { message?: ArrayLike<number> };
    const index = this.latest.get(name)?.index ?? -1;
    if (message)
      this.sending.set(name, { name, index, message: Float32Array.from(message).map((x) => clamp(x, -1, 1)) });
    return decoded;
  }

  /** Call it after each step of the environment. */
  endStep(): void {
    this.steps++;
    this.onAir = [...this.sending.values()];
  }

  /** An observation does not name the sender of a row, so that is found by the row's numbers. */
  private sendersOf(receiver: string, messages: Rows | undefined): (Sent | undefined)[] {
    const heard: (Sent | undefined)[] = [];
    messages?.mask?.forEach((arrived, row) => {
      const matches = (sent: Sent): boolean =>
        sent.name !== receiver &&
        !heard.includes(sent) &&
        sent.message.every((value, i) => value === messages.features[row * sent.message.length + i]);
      heard.push(arrived ? this.onAir.find(matches) : undefined);
    });
    return heard;
  }
}
