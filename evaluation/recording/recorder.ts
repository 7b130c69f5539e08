import { nodesOf } from '../../envs/mission-nodes.js';
import { taskLabelOf } from '../../envs/task-label.js';
import { estimateReachable } from '../../scenarios/sampling/reachable-q.js';
import { InputError } from '../../src/core/errors.js';
import { withoutFolders } from '../../src/core/without-folders.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';
import type { Mission } from '../../src/mission/mission.js';
import { addTickListener } from '../../src/mission/tick-listeners.js';
import type { NodePolicy } from '../../src/protocol/policy.js';
import { TICK_S } from '../../src/protocol/specs.js';
import { DroneRecorder } from './drone-recorder.js';
import { thousandths, toDirections, toPositions, weld } from './positions.js';
import { RECORDING_FORMAT, RECORDING_VERSION, type Recording } from './recording.js';

/** Records one mission, given each of its ticks. It only reads the mission, so the result stays the same. */
export class Recorder {
  private readonly policy: string;
  private mission: Mission | undefined;
  private drones: DroneRecorder[] = [];
  private links: { a: number; b: number; flipFrames: number[] }[] = [];
  private readonly q: number[] = [];

  /** Takes the name of the `policy`, for the replay to show. */
  constructor({ policy }: { readonly policy: string }) {
    this.policy = policy;
  }

  /**
   * Records the episode that an environment has just begun, with every tick inside its steps. The next `reset` or
   * `restore` ends the recording.
   *
   * @param env An environment, wrapped or not, after `reset` and before its first `step`.
   * @returns This recorder.
   */
  follow(env: { readonly mission: Mission }): this {
    const mission = env?.mission;
    if (!mission?.clock) throw new InputError('follow() takes one environment, from makeEnv() or a wrapper of that.');
    if (this.mission) throw new InputError('A Recorder holds one episode. Make a new one for the next.');
    if (mission.clock.ticks > 0) throw new InputError('Call follow(env) after reset(), and before the first step().');
    this.start(mission, nodesOf(mission));
    addTickListener(mission, () => this.onTick(mission));
    return this;
  }

  /**
   * Records one frame. Call it after every tick, from the first.
   *
   * @param mission The mission that is being flown.
   * @param nodes The running policies by name, which are asked only for their `map` and `intent`.
   */
  onTick(mission: Mission, nodes: ReadonlyMap<string, NodePolicy> = new Map()): void {
    if (!this.mission) this.start(mission, nodes);
    const frame = this.q.length;
    if (mission !== this.mission || mission.clock.ticks !== frame + 1) {
      throw new Error(
        'A Recorder takes each tick of one mission, once and from the first. For an env, use follow(env).',
      );
    }
    this.q.push(mission.scoreboard.q);
    for (const drone of this.drones) drone.add(frame);
    for (const { a, b, flipFrames } of this.links) {
      if (mission.simulation.areLinked(a, b) !== (flipFrames.length % 2 === 1)) flipFrames.push(frame);
    }
  }

  /**
   * Returns the recording of the mission so far, which need not have ended. Throws if no tick was recorded.
   *
   * @param outcome With `error`, the recording and its replay say that the mission failed, and why.
   */
  finish(outcome: { readonly error?: string } = {}): Recording {
    if (!this.mission || this.q.length === 0)
      throw new Error('Nothing has been recorded: the Recorder was given no tick.');
    const { scene, seed, profile, physics } = this.mission;
    return {
      format: RECORDING_FORMAT,
      version: RECORDING_VERSION,
      packageVersion: PACKAGE_VERSION,
      scenario: scene.name,
      policy: this.policy,
      ...taskLabelOf(this.mission),
      seed,
      profile,
      physics,
      crashRule: scene.rules.crashRule,
      ...(outcome.error !== undefined && { error: withoutFolders(outcome.error) }),
      frameS: TICK_S,
      q: [...this.q],
      ...weld(scene.triangles),
      points: toPositions(scene.points.positions),
      normals: toDirections(scene.points.normals),
      reachablePerMille: Int32Array.from(estimateReachable(scene).scores, thousandths),
      boxes: scene.boxes.map(({ center, size, axes }) => ({ center, size, axes })),
      station: { name: scene.station.name, position: scene.station.position },
      drones: this.drones.map((drone) => drone.toRecord()),
      links: this.links.map(({ a, b, flipFrames }) => ({ a, b, flipFrames: Int32Array.from(flipFrames) })),
    };
  }

  private start(mission: Mission, nodes: ReadonlyMap<string, object>): void {
    this.mission = mission;
    this.drones = mission.fleet.map(({ name }, index) => new DroneRecorder(mission, index, nodes.get(name)));
    this.links = mission.nodeNames.flatMap((_, b) => Array.from({ length: b }, (_, a) => ({ a, b, flipFrames: [] })));
  }
}
