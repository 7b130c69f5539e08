/** The CPU time that this process has used, which other load on the machine disturbs less than it does wall time. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The CPU time of one call of `work`. */
export function cpuSecondsOf(work: () => void): number {
  const start = cpuSeconds();
  work();
  return cpuSeconds() - start;
}

/** The mean over as many calls as the clock needs. */
function timeRound(work: () => void, roundSeconds: number): number {
  const start = cpuSeconds();
  for (let calls = 1; ; calls++) {
    work();
    const elapsed = cpuSeconds() - start;
    if (elapsed >= roundSeconds) return elapsed / calls;
  }
}

/** The median CPU time of one warm call of each work. They take turns, so that a change in load meets them alike. */
export function cpuSecondsInTurn(works: readonly (() => void)[], rounds = 5, roundSeconds = 0.05): number[] {
  const times = Array.from({ length: 1 + rounds }, () => works.map((work) => timeRound(work, roundSeconds))).slice(1);
  return works.map((_, i) => times.map((round) => round[i]).sort((a, b) => a - b)[rounds >> 1]);
}

/** The median CPU time of one warm call of `work`. */
export function typicalCpuSeconds(work: () => void, rounds?: number, roundSeconds?: number): number {
  return cpuSecondsInTurn([work], rounds, roundSeconds)[0];
}
