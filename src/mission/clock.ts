import { secondsOf, ticksAtLeast, MOVING_MPS, TAKE_OFF_HEIGHT_M } from '../protocol/constants.js';

const TAKE_OFF_LIMIT_S = 60;

/** The budget runs from the first moment at which this holds for any drone. */
export const startsClock = (heightM: number, speedMps: number): boolean =>
  heightM > TAKE_OFF_HEIGHT_M && speedMps > MOVING_MPS;

/** Counts ticks, and the time budget that starts at the first take-off. */
export class MissionClock {
  /** Since the reset. */
  ticks = 0;
  takeOffTick: number | null = null;

  constructor(
    private readonly budgetS: number,
    private readonly takeOffLimitS = TAKE_OFF_LIMIT_S,
  ) {}

  get timeS(): number {
    return secondsOf(this.ticks);
  }

  /** The part of the budget that is spent. */
  get elapsedS(): number {
    return secondsOf(this.elapsedTicks);
  }

  get timeLeftS(): number {
    if (this.elapsedTicks === 0) return this.budgetS;
    return secondsOf(Math.max(0, ticksAtLeast(this.budgetS) - this.elapsedTicks));
  }

  get expired(): boolean {
    return this.takeOffTick !== null && this.elapsedTicks >= ticksAtLeast(this.budgetS);
  }

  get neverStarted(): boolean {
    return this.takeOffTick === null && this.timeS >= this.takeOffLimitS;
  }

  private get elapsedTicks(): number {
    return this.ticks - (this.takeOffTick ?? this.ticks);
  }
}
