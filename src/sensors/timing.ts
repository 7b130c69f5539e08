// When the camera fires, and where the LiDAR points. This file is compiled as both languages, so it imports nothing.

/** Decides in which ticks a camera fires. */
export class CameraShutter {
  private readyAtTick: number = 0;

  constructor(
    private readonly intervalTicks: number,
    private readonly automatic: boolean,
  ) {}

  /** Call once a tick. A trigger that comes too soon is lost. */
  fires(tick: number, triggered: boolean): boolean {
    if (tick < this.readyAtTick || !(triggered || this.automatic)) return false;
    this.readyAtTick = tick + this.intervalTicks;
    return true;
  }
}

/** The roll of the LiDAR's servo: a triangle wave that starts level and rises first. */
export function servoRollRad(amplitudeDeg: number, periodS: number, timeS: number): number {
  const phase = timeS / periodS + 0.25;
  return ((amplitudeDeg * Math.PI) / 180) * (1 - Math.abs(4 * (phase - Math.floor(phase)) - 2));
}
