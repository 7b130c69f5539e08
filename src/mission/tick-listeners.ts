// Listeners and commands are kept outside the mission, because a snapshot copies all that a mission holds.
import type { Command } from '../protocol/command.js';

type CommandsByNode = readonly (Command | undefined)[];

const listeners = new WeakMap<object, (() => void)[]>();
const lastCommands = new WeakMap<object, CommandsByNode>();

/** Calls `listener` at the end of each of the mission's ticks, whoever drives it. */
export function addTickListener(mission: object, listener: () => void): void {
  listeners.set(mission, [...(listeners.get(mission) ?? []), listener]);
}

export function notifyTickListeners(mission: object, commands: CommandsByNode): void {
  lastCommands.set(mission, commands);
  listeners.get(mission)?.forEach((listener) => listener());
}

/** The commands of the mission's last tick. A policy may reuse their arrays for its next. */
export const lastCommandsOf = (mission: object): CommandsByNode => lastCommands.get(mission) ?? [];
