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

/** The CPU time of one call of warm `work`: the median of several rounds, each long enough for the clock. */
export function typicalCpuSeconds(work: () => void, rounds = 5, roundSeconds = 0.05): number {
  const round = (): number => {
    const start = cpuSeconds();
    for (let calls = 1; ; calls++) {
      work();
      const elapsed = cpuSeconds() - start;
      if (elapsed >= roundSeconds) return elapsed / calls;
    }
  };
  round();
  return Array.from({ length: rounds }, round).sort((a, b) => a - b)[rounds >> 1];
}
