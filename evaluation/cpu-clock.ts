const { threadCpuUsage } = process as { threadCpuUsage?: () => NodeJS.CpuUsage };

let elsewhereS = 0;

/** Counts the CPU time that another process has spent while this thread waited for it. */
export function chargeCpu(seconds: number): void {
  elsewhereS += seconds;
}

/** Node has a CPU clock for each thread from 22.19 on. Without it, elapsed time is the same while a core is free. */
export function threadClockS(): number {
  if (!threadCpuUsage) return performance.now() / 1e3;
  const { user, system } = threadCpuUsage.call(process);
  return (user + system) / 1e6 + elsewhereS;
}
