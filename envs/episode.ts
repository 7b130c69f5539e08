import { Relay } from '../onboard/index.js';
import type { Arena } from '../src/core/arena.js';
import { InputError } from '../src/core/errors.js';
import { Random } from '../src/core/random.js';
import { secondsOf } from '../src/protocol/constants.js';
import { checkCommand } from '../src/mission/check-command.js';
import { Mission } from '../src/mission/mission.js';
import type { Scene } from '../src/mission/scene.js';
import type { Command } from '../src/protocol/command.js';
import { checkDepthCamera } from '../src/protocol/depth.js';
import type { Percept } from '../src/protocol/percept.js';
import type { NodePolicy } from '../src/protocol/policy.js';
import type { ByAgent, Ending, Info, StepResult } from './env.js';
import { AgentNode, type CheckedAction } from './node/agent-node.js';
import { needsRelay } from './node/agent-config.js';
import type { ResolvedEnvConfig } from './env-config.js';
import { setNodesOf } from './mission-nodes.js';
import { RewardAccumulator } from './rewards/accumulator.js';
import { isRecord, shown } from './spaces/space.js';
import { setTaskLabel } from './task-label.js';

/** A drone that `step` controls. */
interface Agent {
  readonly name: string;
  /** In the fleet. */
  readonly index: number;
  readonly node: AgentNode;
}

/** All the state of one episode. It ticks the mission, the agents' nodes and the policy's nodes together. */
export class Episode {
  readonly mission: Mission;
  /** The nodes that a policy runs, by name. */
  readonly programs = new Map<string, NodePolicy>();
  /** Those that have not ended. */
  agents: readonly Agent[];
  private readonly rewards: RewardAccumulator;
  /** The station's, for agents that gossip, unless the policy has a program for it. */
  private readonly relay: Relay | null;
  private steps = 0;

  constructor(
    private readonly config: ResolvedEnvConfig,
    scene: Scene,
    seed: number,
    /** Whether `reset` was given the scene, so that the seed alone does not lead to it. */
    readonly hasOwnScene = false,
    arena?: Arena,
  ) {
    const { policy, agentConfig, profile, fleet } = config;
    const ofPolicy = policy?.depthCamera && checkDepthCamera(policy.depthCamera, 'policy: depthCamera');
    const depthCameras = fleet.map((name) => (config.agents.includes(name) ? agentConfig.depthCamera : ofPolicy));
    const mission = (this.mission = new Mission(scene, { seed, profile, depthCameras, arena }));
    setTaskLabel(mission, config.labelOf(scene));
    const streamOf = (name: string): Random => new Random(seed, `policy/${name}`);
    const { ports } = mission.simulation;
    this.agents = config.agents.map((name) => {
      const index = fleet.indexOf(name);
      return {
        name,
        index,
        node: new AgentNode(agentConfig, mission.briefing(name), streamOf(name), this.perceptOf(name), ports[index]),
      };
    });
    const station = policy?.station?.bind(policy);
    this.relay = !station && this.agents.length > 0 && needsRelay(agentConfig) ? new Relay(ports[fleet.length]) : null;
    for (const name of mission.nodeNames) {
      const start = fleet.includes(name) ? policy?.drone.bind(policy) : station;
      if (!start || config.agents.includes(name)) continue;
      const program = start(mission.briefing(name), streamOf(name));
      if (typeof program?.act !== 'function') {
        throw new InputError(`For "${name}", the policy must return an object with act(), but gave ${shown(program)}.`);
      }
      this.programs.set(name, program);
    }
    const agentNodes = this.agents.map(({ name, node }) => [name, node] as const);
    setNodesOf(mission, new Map<string, object>([...this.programs, ...agentNodes]));
    this.rewards = new RewardAccumulator(config.terms, mission);
  }

  /** Without agents, an episode lasts as long as its mission. */
  get ended(): boolean {
    if (this.config.agents.length > 0) return this.agents.length === 0;
    return this.mission.ended || this.steps >= this.config.maxSteps;
  }

  /** Unless `copied`, their arrays are views that hold until the next step. */
  observations(copied = true): ByAgent<unknown> {
    const observations: ByAgent<unknown> = {};
    // All write before any is read, since writing may move the memory.
    for (const { node } of this.agents) node.observe();
    for (const { name, node } of this.agents) observations[name] = node.lastObservation(copied);
    return observations;
  }

  infoOf({ index, node }: Agent, elapsedS = 0): Info {
    const ending = this.endingOf(index);
    return {
      q: this.mission.scoreboard.q,
      terms: this.rewards.termsOf(index),
      timeS: this.mission.timeS,
      elapsedS,
      needsDecision: !ending && node.needsDecision,
      commandRejected: false,
      actionReplaced: false,
      ending,
    };
  }

  /** Throws on a bad action, and changes nothing. The result goes with `agents`. */
  check(actions: unknown): (CheckedAction | undefined)[] {
    if (!isRecord(actions) || actions instanceof Map) {
      throw new InputError(`step() takes a plain object with an action for each agent's name, not ${shown(actions)}.`);
    }
    for (const given in actions) {
      if (this.agents.some(({ name }) => name === given)) continue;
      const reason = this.config.agents.includes(given) ? 'has ended' : 'is not an agent';
      const now = this.agents.map(({ name }) => name).join(', ') || 'none';
      throw new InputError(`"${given}" ${reason}, so it takes no action. The agents are now: ${now}.`);
    }
    return this.agents.map(({ name, node }) => {
      if (actions[name] === undefined) {
        if (node.needsDecision) throw new InputError(`"${name}" needs an action in this step, and was given none.`);
        return undefined;
      }
      const checked = node.check(actions[name]);
      checkCommand(this.mission.scene, name, this.config.agentConfig.mode.commandIn?.(checked.action));
      return checked;
    });
  }

  step(actions: readonly (CheckedAction | undefined)[], copied = true): StepResult<unknown> {
    const { mission, agents } = this;
    const { ticksPerStep, settings } = this.config.agentConfig;
    agents.forEach(({ node }, i) => actions[i] && node.takesAction && node.act(actions[i]));
    this.rewards.beginStep();
    let rejected = 0;
    let ticks = 0;
    do {
      rejected |= this.tick();
      ticks++;
    } while (!mission.ended && (ticks % ticksPerStep !== 0 || (settings.skipToDecision && !this.needsAttention())));
    this.steps++;

    const result: StepResult<unknown> = {
      observations: this.observations(copied),
      rewards: {},
      terminations: {},
      truncations: {},
      infos: {},
    };
    agents.forEach((agent, i) => {
      const { name } = agent;
      const info = (result.infos[name] = this.infoOf(agent, secondsOf(ticks)));
      info.commandRejected = ((rejected >> agent.index) & 1) === 1;
      info.actionReplaced = actions[i]?.replaced ?? false;
      result.rewards[name] = Object.values(info.terms).reduce((sum, term) => sum + term, 0);
      result.terminations[name] = info.ending === 'crash' || info.ending === 'missionOver';
      result.truncations[name] = info.ending === 'noTakeOff' || info.ending === 'maxSteps';
    });
    this.agents = agents.filter(({ name }) => !result.infos[name].ending);
    return result;
  }

  private needsAttention(): boolean {
    return this.agents.some(({ index, node }) => node.needsDecision || !this.mission.drones[index].alive);
  }

  /** For an agent. Where all its parts run in the kernel, they read the mission's memory instead. */
  private perceptOf(name: string): Percept | undefined {
    return this.config.agentConfig.readsPercepts ? this.mission.percept(name) : undefined;
  }

  /** Returns a bit for each drone whose command was rejected. */
  private tick(): number {
    const { mission } = this;
    let commands: Record<string, Command> | undefined;
    let flying = 0;
    for (const { name, index, node } of this.agents) {
      if (!mission.drones[index].alive) continue;
      flying |= 1 << index;
      const command = node.commandInMission();
      if (command) (commands ??= {})[name] = command;
    }
    for (const [name, program] of this.programs) {
      if (mission.isAlive(name)) (commands ??= {})[name] = program.act(mission.percept(name));
    }
    this.relay?.forward();
    mission.tick(commands);
    let rejected = 0;
    for (const { name, index, node } of this.agents) {
      if (!((flying >> index) & 1)) continue;
      if (mission.drones[index].commandRejected) rejected |= 1 << index;
      node.sense(this.perceptOf(name));
    }
    this.rewards.afterTick();
    return rejected;
  }

  private endingOf(drone: number): Ending | null {
    const { drones, endReason } = this.mission;
    if (!drones[drone].alive) return 'crash';
    if (endReason) return endReason === 'no-take-off' ? 'noTakeOff' : 'missionOver';
    return this.steps >= this.config.maxSteps ? 'maxSteps' : null;
  }
}
