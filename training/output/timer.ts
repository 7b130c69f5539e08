import type { TrainingStep } from '../steps.js';
import type { MetricsRow } from './metrics-log.js';

const rounded = (seconds: number): number => Math.round(seconds * 1000) / 1000;
const kindOf = ({ phase, scenarios }: TrainingStep): string => `${phase} ${scenarios.join()}`;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Times a run for its log and its progress. Nothing that is learned depends on it. */
export class TrainingTimer {
  private readonly wallOffsetS: number;
  private readonly cpuOffsetS: number;
  private stepStartS = performance.now() / 1000;
  /** The latest seconds a mission, for each kind of step: a curriculum's later scenes take longer. */
  private readonly secondsPerMission = new Map<string, number>();

  constructor(before: MetricsRow | undefined) {
    this.wallOffsetS = (before?.wallS ?? 0) - this.stepStartS;
    this.cpuOffsetS = (before?.cpuS ?? 0) - cpuSeconds();
  }

  /** Notes that a step has ended, and gives the times of its row. */
  lap(step: TrainingStep): Pick<MetricsRow, 'timeS' | 'wallS' | 'cpuS'> {
    const nowS = performance.now() / 1000;
    this.secondsPerMission.set(kindOf(step), (nowS - this.stepStartS) / step.missions);
    this.stepStartS = nowS;
    return {
      timeS: Date.now() / 1000,
      wallS: rounded(this.wallOffsetS + nowS),
      cpuS: rounded(this.cpuOffsetS + cpuSeconds()),
    };
  }

  /** For the steps that are left, of which `flown` missions are in. Null until a mission has been timed. */
  secondsLeft(steps: readonly TrainingStep[], flown: number): number | null {
    const inStepS = performance.now() / 1000 - this.stepStartS;
    const guess =
      this.secondsPerMission.size > 0
        ? Math.max(...this.secondsPerMission.values())
        : flown > 0
          ? inStepS / flown
          : null;
    if (guess === null) return null;
    const totalS = steps.reduce(
      (sum, step) => sum + step.missions * (this.secondsPerMission.get(kindOf(step)) ?? guess),
      0,
    );
    return Math.max(0, totalS - inStepS);
  }
}
