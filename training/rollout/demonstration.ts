import type { Codec } from '../../agents/learned/codec.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import { AgentNode } from '../../envs/node/agent-node.js';
import { VIEWPOINT } from '../../envs/node/index.js';
import { runMission } from '../../envs/make-env.js';
import { Autopilot } from '../../onboard/index.js';
import { CANDIDATE_FEATURES, describeCandidates } from '../../onboard/autopilot/features.js';
import { Random } from '../../src/core/random.js';
import type { Mission } from '../../src/mission/mission.js';
import type { Scene } from '../../src/mission/scene.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import type { Profile } from '../../src/protocol/specs.js';
import type { Example } from '../experience.js';
import { relabel, type PerceptLog } from './relabel.js';

/** Lets a teacher fly a mission undisturbed, and turns what it did into examples for the student. */
export async function demonstrate(
  scene: Scene,
  teacher: Policy,
  codec: Codec,
  { seed, profile, onTick }: { seed: number; profile?: Profile; onTick?: () => void },
): Promise<{ examples: Example[]; mission: Mission }> {
  const choosesViewpoints =
    'candidates' in resolveAgentConfig(codec.options).observationSpace.spaces && codec.network.choices > 0;
  const choices: Example[] = [];
  const logs: PerceptLog[] = [];

  function logged(briefing: Briefing, node?: NodePolicy): NodePolicy {
    const percepts: PerceptLog['percepts'] = [];
    logs.push({ briefing, percepts });
    return { act: (percept) => (percepts.push(percept), node ? node.act(percept) : {}) };
  }

  function drone(briefing: Briefing, random: Random): NodePolicy {
    const node = teacher.drone(briefing, random);
    const pilot = 'autopilot' in node ? node.autopilot : undefined;
    if (!choosesViewpoints || !(pilot instanceof Autopilot)) return logged(briefing, node);
    const watcher = new TeacherChoiceRecorder(pilot, codec, briefing, new Random(seed, `student/${briefing.self}`));
    return {
      act(percept) {
        const command = node.act(percept);
        const example = watcher.watch(percept);
        if (example) choices.push(example);
        return command;
      },
    };
  }

  const station: Policy['station'] = (briefing, random) => logged(briefing, teacher.station?.(briefing, random));
  const mission = await runMission(scene, { name: teacher.name, drone, station }, { seed, profile, onTick });
  return { examples: [...choices, ...relabel(logs, codec, seed, onTick)], mission };
}

/** Records the choices of a teacher that flies by an `Autopilot`. They serve as labels with no relabelling. */
export class TeacherChoiceRecorder {
  /** Observes all but the candidates, which come from the teacher. */
  private node: AgentNode | undefined;

  constructor(
    private readonly pilot: Autopilot,
    private readonly codec: Codec,
    private readonly briefing: Briefing,
    private readonly random: Random,
  ) {}

  /** Call it after the teacher has acted on the percept. Gives an example if the teacher made a choice. */
  watch(percept: Percept): Example | null {
    const { pilot, codec } = this;
    this.node?.sense(percept);
    this.node ??= this.startNode(percept);
    const { chosen, proposed } = pilot;
    if (!chosen || !proposed.includes(chosen)) return null;
    // A teacher may have more candidates than the student's observation holds. Its choice is still the best of any
    // subset.
    const count = this.node.drone.settings.candidateCount;
    const rivals = this.random.shuffle(proposed.filter((option) => option !== chosen)).slice(0, count - 1);
    const offered = proposed.filter((option) => option === chosen || rivals.includes(option));
    const mask = new Uint8Array(VIEWPOINT.FIRST_CANDIDATE + count).fill(
      1,
      0,
      VIEWPOINT.FIRST_CANDIDATE + offered.length,
    );
    mask[VIEWPOINT.DELIVER] = Number(!percept.stationLinked);
    const features = new Float32Array(count * CANDIDATE_FEATURES);
    describeCandidates(pilot, percept, offered, offered).forEach((row, i) =>
      features.set(row.features, i * CANDIDATE_FEATURES),
    );
    const input = codec.encode({ ...this.node.observation(), candidates: { features }, action_mask: mask });
    return { input, action: codec.label(input, VIEWPOINT.FIRST_CANDIDATE + offered.indexOf(chosen), null) };
  }

  private startNode(first: Percept): AgentNode {
    const config = resolveAgentConfig(this.codec.options);
    const observation = config.builders.filter(({ name }) => name !== 'candidates');
    const passive = resolveAgentConfig({ ...config.settings, skipToDecision: false, action: 'command', observation });
    return new AgentNode(passive, this.briefing, this.random, first);
  }
}
