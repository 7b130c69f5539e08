import type { Codec } from '../../agents/learned/codec.js';
import { runMission } from '../../envs/run-mission.js';
import { Random } from '../../src/core/random.js';
import type { Mission } from '../../src/mission/mission.js';
import type { Scene } from '../../src/mission/scene.js';
import { Autopilot } from '../../onboard/index.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import type { Profile } from '../../src/protocol/specs.js';
import type { Example } from '../experience.js';
import { TeacherChoiceRecorder } from './choices.js';
import { relabel, type PerceptLog } from './relabel.js';

/** Lets a teacher fly a mission undisturbed, and turns what it did into examples for the student. */
export async function demonstrate(
  scene: Scene,
  teacher: Policy,
  codec: Codec,
  { seed, profile, onTick }: { seed: number; profile: Profile; onTick?: () => void },
): Promise<{ examples: Example[]; mission: Mission }> {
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
    if (codec.shape.kind !== 'scorer' || !(pilot instanceof Autopilot)) return logged(briefing, node);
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
