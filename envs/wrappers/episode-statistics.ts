import { recordOf } from '../../src/core/record.js';
import type { ByAgent, Env, EpisodeStatistics, StepResult } from '../env.js';
import { EnvWrapper } from './wrapper.js';

class EpisodeStatisticsWrapper<Observation, Action> extends EnvWrapper<
  Observation,
  Action,
  ByAgent<EpisodeStatistics>
> {
  protected afterReset(): void {
    this.memory = recordOf(this.agents, () => ({ return: 0, steps: 0, seconds: 0 }));
  }

  protected afterStep({ rewards, infos }: StepResult<Observation>): void {
    for (const [agent, info] of Object.entries(infos)) {
      const totals = this.memory[agent];
      totals.return += rewards[agent];
      totals.steps++;
      totals.seconds = info.timeS;
      if (info.ending) info.episode = { ...totals };
    }
  }
}

/** Adds `episode` to an agent's last info. Put it inside `normalize`, to record the rewards as they were. */
export function recordEpisodeStatistics<Observation, Action>(env: Env<Observation, Action>): Env<Observation, Action> {
  return new EpisodeStatisticsWrapper(env, 'episode statistics', {});
}
