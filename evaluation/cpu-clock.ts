// The CPU time of the calling thread. Elapsed time will not do: with a worker on each core, it is a third higher.
import { existsSync, openSync, readSync } from 'node:fs';

const SCHEDULER_FILE = '/proc/thread-self/schedstat';
const { threadCpuUsage } = process as { threadCpuUsage?: () => NodeJS.CpuUsage };

/** Node has this clock from 22.19 on. */
function nodeClock(usage: () => NodeJS.CpuUsage): () => number {
  return () => {
    const { user, system } = usage.call(process);
    return (user + system) / 1e6;
  };
}

function linuxClock(): () => number {
  const [file, line] = [openSync(SCHEDULER_FILE, 'r'), Buffer.alloc(24)];
  return () => {
    // This brings the kernel's count up to date, which otherwise moves only every few milliseconds.
    process.cpuUsage();
    return parseInt(line.toString('latin1', 0, readSync(file, line, 0, line.length, 0))) / 1e9;
  };
}

const clockS = threadCpuUsage ? nodeClock(threadCpuUsage) : existsSync(SCHEDULER_FILE) ? linuxClock() : null;
let elsewhereS = 0;

export const hasThreadClock = clockS !== null;

/** Counts the CPU time that another process has spent while this thread waited for it. */
export function chargeCpu(seconds: number): void {
  elsewhereS += seconds;
}

export const threadClockS = (): number => (clockS?.() ?? 0) + elsewhereS;
