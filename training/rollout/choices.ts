import type { Codec } from '../../agents/learned/codec.js';
import { AgentNode } from '../../envs/node/agent-node.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import { VIEWPOINT } from '../../envs/node/index.js';
import type { Random } from '../../src/core/random.js';
import type { Autopilot } from '../../onboard/index.js';
import { CANDIDATE_FEATURES, describe } from '../../onboard/planning/features.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { Example } from '../experience.js';

/** Watches a teacher that flies by an `Autopilot`, whose choices are the labels as they stand. */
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
    // A teacher may weigh more options than the student has room for. Its choice is still the best of any subset.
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
    describe(pilot, percept, offered, offered).forEach((row, i) => features.set(row.features, i * CANDIDATE_FEATURES));
    return {
      input: codec.encode({ ...this.node.observation(), candidates: { features }, action_mask: mask }),
      action: Float32Array.of(VIEWPOINT.FIRST_CANDIDATE + offered.indexOf(chosen)),
    };
  }

  private startNode(first: Percept): AgentNode {
    const config = resolveAgentConfig(this.codec.options);
    const observation = config.builders.filter(({ name }) => name !== 'candidates');
    const passive = resolveAgentConfig({ ...config.settings, skipToDecision: false, action: 'command', observation });
    return new AgentNode(passive, this.briefing, this.random, first);
  }
}
