// `ros sim`: one ROS node in place of Gazebo, the mission manager, the flight controllers and the radio router.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Mission, type MissionOptions } from '../../../src/mission/mission.js';
import type { Scene } from '../../../src/mission/scene.js';
import type { Command } from '../../../src/protocol/command.js';
import { TICK_S } from '../../../src/protocol/specs.js';
import { checkMaster } from '../client.js';
import { nodeIndices, SETTINGS_PARAMETER, toTime } from '../conversions.js';
import type { RosNetwork } from '../graph-names.js';
import { RosGraphNode, type Warn } from '../node.js';
import { checkGraph, Controls } from './controls.js';
import { advertiseModelStates, setParameters } from './gazebo.js';
import { advertiseLidars } from './lidar-topics.js';
import { ModelFolder } from './model-folder.js';
import { MAX_BURST, Router } from './router.js';
import { advertiseMarkers } from './rviz.js';
import { advertiseScores } from './score-topics.js';
import { advertiseState } from './state-topics.js';
import { advance, afterEnd, observe, type FleetState } from './state.js';

const NODE_NAME = '/caric_gym_sim';
const CLOCK_STEPS_PER_TICK = 10;
const CLOCK_STEP_S = TICK_S / CLOCK_STEPS_PER_TICK;
/** The topics go on for so long after the end, so that a solution sees its time run out. */
const TICKS_AFTER_END = 5;
const GRAPH_CHECK_MS = 1000;
/** A clock that has fallen further behind than this does not try to make it up. */
const MAX_LAG_MS = 1000;

export interface SimulatorOptions extends Pick<MissionOptions, 'seed' | 'profile'> {
  readonly network: RosNetwork;
  /** Simulated seconds for each real one. */
  readonly rate: number;
  /** Whether each tick waits until every commanded drone has answered the last one. */
  readonly lockstep: boolean;
  /** The value of the parameter `log_dir`. */
  readonly logDir: string;
  /** Ends the mission early. */
  readonly signal: AbortSignal;
  readonly warn: Warn;
  /** Every topic, service and parameter is in place. */
  readonly onReady: () => void;
  readonly onTick: (mission: Mission) => void;
}

/** Steps at its pace against real time. Once the signal has come, it no longer waits. */
class Clock {
  private steps = 0;
  private dueMs = performance.now();

  constructor(
    private readonly rate: () => number,
    private readonly signal: AbortSignal,
    private readonly onStep: (timeS: number) => void,
  ) {}

  /**
   * Moves on by half a tick, and calls `prepare` just before the last step. Only with `hurry` does it make up for
   * lost time, since the other half is a solution's time to answer.
   */
  async halfTick(hurry: boolean, prepare?: () => Promise<void>): Promise<void> {
    const startMs = performance.now();
    this.dueMs = Math.max(this.dueMs, startMs - MAX_LAG_MS);
    const stepMs = (1000 * CLOCK_STEP_S) / this.rate();
    const count = CLOCK_STEPS_PER_TICK / 2;
    for (let step = 1; step <= count; step++) {
      this.dueMs += stepMs;
      const waitMs = Math.max(this.dueMs, hurry ? 0 : startMs + step * stepMs) - performance.now();
      await (waitMs >= 1 ? sleep(waitMs, undefined, { signal: this.signal }).catch(() => undefined) : nextTurn());
      if (step === count) await prepare?.();
      this.onStep(++this.steps * CLOCK_STEP_S);
    }
  }
}

/**
 * Runs one mission for whatever ROS nodes command its drones, and returns it when it has ended or been interrupted.
 * The budget starts at the first take-off, however late that is.
 */
export async function simulate(scene: Scene, options: SimulatorOptions): Promise<Mission> {
  const { network, warn, seed, profile } = options;
  const indices = nodeIndices(scene);
  await checkMaster(network);
  const mission = new Mission(scene, { seed, profile, takeOffLimitS: Infinity });
  const shutdown = new AbortController();
  const onShutdown = (): void => shutdown.abort();
  // A burst, a message that waits, and one that replaces it: so the router sees when a node sends too much.
  const node = await RosGraphNode.start(NODE_NAME, { network, warn, onShutdown, queueSize: MAX_BURST + 2 });
  let model: ModelFolder | undefined;
  const graphCheck = setTimeout(() => void checkGraph(node, mission).then(() => graphCheck.refresh()), GRAPH_CHECK_MS);
  try {
    model = new ModelFolder();
    model.write(scene);
    for (const [key, path] of Object.entries(model.parameters)) await node.setParameter(key, path);
    await run(node, mission, indices, { ...options, signal: AbortSignal.any([options.signal, shutdown.signal]) });
  } catch (error) {
    await checkMaster(network);
    throw error;
  } finally {
    clearTimeout(graphCheck);
    // After a shutdown the parameters may belong to the simulator that has taken this one's name.
    await node.close(shutdown.signal.aborted ? [] : [SETTINGS_PARAMETER, ...Object.keys(model?.parameters ?? {})]);
    model?.remove();
  }
  return mission;
}

async function run(
  node: RosGraphNode,
  mission: Mission,
  indices: Map<string, number>,
  options: SimulatorOptions,
): Promise<void> {
  const { signal, lockstep, onTick } = options;
  const start = observe(mission, indices);
  let tick = { ...start, middle: start.end };
  let latest = tick.end;

  await setParameters(node, mission, options.logDir);
  const clockTopic = await node.advertise('/clock', 'rosgraph_msgs/Clock');
  const publishState = await advertiseState(node, mission);
  const publishLidars = await advertiseLidars(node, mission);
  const publishScores = await advertiseScores(node, mission);
  const publishMarkers = await advertiseMarkers(node, mission);
  const fleet = await Controls.open(node, mission);
  const router = new Router(node, mission, () => latest);
  await advertiseModelStates(node, mission, () => latest);
  await router.start();
  options.onReady();

  const show = (state: FleetState): void => publishState((latest = state));
  const answers = async (): Promise<void> => {
    // A drone may need a radio message for its answer, so the router goes on while the clock stands.
    const routing = setInterval(() => router.step(), 1000 * CLOCK_STEP_S);
    await Promise.all(fleet.map((controls) => controls.answered(mission.timeS, signal)));
    clearInterval(routing);
    await nextTurn();
  };
  const step = async (): Promise<void> => {
    if (lockstep) await answers();
    const commands: Record<string, Command> = {};
    for (const name of mission.nodeNames) {
      commands[name] = { ...fleet.find((each) => each.name === name)?.take(), messages: router.takeOutbox(name) };
    }
    tick = advance(mission, commands, tick.end);
  };

  // Lockstep begins with the first command. A fast clock would run away from a team that is about to send it.
  const starting = (): boolean => fleet.some((each) => each.connected) && !fleet.some((each) => each.commanded);
  const rate = (): number => (lockstep && starting() ? Math.min(1, options.rate) : options.rate);
  const clock = new Clock(rate, signal, (timeS) => {
    router.step();
    clockTopic.publish(() => ({ clock: toTime(timeS) }));
  });
  // A tick is flown when /clock reaches its middle, with the commands that have come by then.
  while (!mission.ended && !signal.aborted) {
    await clock.halfTick(false, step);
    publishLidars(tick.middle);
    show(tick.middle);
    await clock.halfTick(true);
    publishLidars(tick.end, tick.percepts);
    publishScores();
    for (const [name, { messages }] of tick.percepts) router.deliver(name, messages);
    show(tick.end);
    publishMarkers(tick.end);
    onTick(mission);
  }
  for (let half = 1; half <= 2 * TICKS_AFTER_END && !signal.aborted; half++) {
    await clock.halfTick(false);
    show(afterEnd(tick.end, (half * TICK_S) / 2));
  }
}
