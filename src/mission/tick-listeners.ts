// Listeners are kept outside the mission, because a snapshot copies all that a mission holds.
const listeners = new WeakMap<object, (() => void)[]>();

/** Calls `listener` at the end of each of the mission's ticks, whoever drives it. */
export function addTickListener(mission: object, listener: () => void): void {
  listeners.set(mission, [...(listeners.get(mission) ?? []), listener]);
}

export function notifyTickListeners(mission: object): void {
  listeners.get(mission)?.forEach((listener) => listener());
}
