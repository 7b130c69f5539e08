import type { VoxelMap } from '../../onboard/index.js';
import type { Address } from '../../src/core/arena.js';
import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import type { Command } from '../../src/protocol/command.js';
import { VECTOR_TOPIC } from '../../src/protocol/mail.js';
import type { Port } from '../../src/protocol/port.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, FlightIntent } from '../../src/protocol/policy.js';
import { checkKeys } from '../spaces/dict.js';
import { isRecord } from '../spaces/space.js';
import { MASK_KEY, type AgentConfig } from './agent-config.js';
import { OnboardComputer } from './onboard-computer.js';

/** An action that `AgentNode.act` will take without fail. */
export interface CheckedAction {
  readonly action: unknown;
  readonly message: Float32Array | null;
  /** The mask forbade the choice, and another took its place. */
  readonly replaced: boolean;
}

export const maskedChoiceError = (what: string, choice: number, mask: Uint8Array): InputError =>
  new InputError(
    `${what} is ${choice}, which its action_mask forbids. Allowed now: ` +
      `${[...mask.keys()].filter((each) => mask[each]).join(', ')}. Or set onMaskedAction: 'replace'.`,
  );

/**
 * One drone's side of the environment: percepts in and observations out, actions in and commands out. The environment
 * and `actorPolicy` both run this, so an actor sees the same in training and in flight.
 */
export class AgentNode {
  readonly drone: OnboardComputer;
  private readonly modeMemory: unknown;
  private readonly memories: unknown[];
  private ticks = 0;
  private message: Float32Array | null = null;

  /** With a mission's port, it needs percepts only if its config `readsPercepts`. */
  constructor(
    private readonly config: AgentConfig,
    briefing: Briefing,
    random: Random,
    first: Percept | undefined,
    port?: Port,
  ) {
    const shuffler = config.mode.shufflesCandidates ? random.fork('candidates') : null;
    this.drone = new OnboardComputer(briefing, config, random, port, shuffler);
    this.drone.sense(first, true);
    this.modeMemory = config.mode.start?.(this.drone);
    this.memories = config.builders.map((builder) => builder.start?.(this.drone));
    this.update();
  }

  get map(): VoxelMap | undefined {
    return this.drone.mapIfAny;
  }

  get intent(): FlightIntent | undefined {
    return this.config.mode.intent?.(this.drone, this.modeMemory);
  }

  /** Whether one step has ended and the next has not begun. */
  get betweenSteps(): boolean {
    return this.ticks % this.config.ticksPerStep === 0;
  }

  get needsDecision(): boolean {
    return this.drone.deciding;
  }

  /** Whether an action given now would be taken. */
  get takesAction(): boolean {
    return this.betweenSteps && (this.needsDecision || !this.config.settings.skipToDecision);
  }

  /** Takes each percept after the first. */
  sense(percept?: Percept): void {
    this.drone.sense(percept, this.betweenSteps);
    this.ticks++;
    this.update();
  }

  private update(): void {
    const { mode, builders } = this.config;
    mode.update?.(this.drone, this.modeMemory);
    this.drone.deciding = mode.needsDecision?.(this.drone, this.modeMemory) ?? true;
    for (let i = 0; i < builders.length; i++) builders[i].update?.(this.drone, this.memories[i]);
  }

  observation(): Record<string, unknown> {
    this.observe();
    return this.lastObservation(true);
  }

  /** Lets the built-in parts write their values. */
  observe(): void {
    this.drone.kernel.observe();
  }

  /** Call after `observe`. Unless `copied`, the arrays of the built-in parts are views, which the next step overwrites. */
  lastObservation(copied: boolean): Record<string, unknown> {
    const { mode, builders, observationSpace } = this.config;
    const observation: Record<string, unknown> = {};
    for (let i = 0; i < builders.length; i++) {
      const builder = builders[i];
      observation[builder.name] =
        builder.inKernel && !copied
          ? this.drone.kernel.viewOf(this.memories[i] as Address, observationSpace.spaces[builder.name])
          : builder.observe(this.drone, this.memories[i]);
    }
    if (mode.mask) observation[MASK_KEY] = mode.mask(this.drone, this.modeMemory);
    return observation;
  }

  /** Throws on a bad action, and changes nothing. */
  check(given: unknown): CheckedAction {
    const { mode, modeSpace, messageSpace, settings } = this.config;
    const what = `The action of "${this.drone.spec.name}"`;
    let message: Float32Array | null = null;
    if (messageSpace && isRecord(given) && 'message' in given) {
      checkKeys(given, ['action', 'message'], what);
      message = messageSpace.clip(messageSpace.parse(given.message, `${what}: message`));
      given = given.action;
    }
    const action = mode.commandIn?.(given) ?? modeSpace.parse(given, what);
    const mask = mode.mask?.(this.drone, this.modeMemory);
    if (!mask || mask[action as number]) return { action, message, replaced: false };
    if (settings.onMaskedAction === 'throw') throw maskedChoiceError(what, action as number, mask);
    return { action: mask.indexOf(1), message, replaced: true };
  }

  act({ action, message }: CheckedAction): void {
    this.config.mode.act(action, this.drone, this.modeMemory);
    this.message = this.config.mode.messageIn?.(action, this.config.settings) ?? message;
  }

  /** The command for this tick. The last action's message goes out at the start of every step. */
  command(): Command {
    const command = this.config.mode.command(this.drone, this.modeMemory);
    if (!this.message || !this.betweenSteps) return command;
    const { flight, gimbal, trigger, messages = [] } = command;
    return { flight, gimbal, trigger, messages: [...messages, { topic: VECTOR_TOPIC, data: this.message }] };
  }

  /** As `command`, but it leaves the command in the mission's port where it can. */
  commandInMission(): Command | undefined {
    const { mode } = this.config;
    const { port } = this.drone.kernel.onboard;
    if (!port.inPlace || !mode.commandInPort) return this.command();
    mode.commandInPort(this.drone, this.modeMemory);
    if (this.message && this.betweenSteps) port.post({ topic: VECTOR_TOPIC, data: this.message });
    return undefined;
  }
}
