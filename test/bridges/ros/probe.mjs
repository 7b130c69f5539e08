// A policy that hovers, turns and talks, and prints what each of its nodes has perceived after 12 s.
// With FAULTS set, one drone sends NaN for a while and another throws.
const REPORT_AT_S = 12;
const KINDS = [Uint8Array, Int32Array, Uint32Array, Float32Array, Float64Array];

function program({ self, fleet, boxes, budgetS, physics, profile }) {
  const spec = fleet.find(({ name }) => name === self);
  const seen = { hits: 0, misses: 0, score: 0, frames: 0, ticks: 0, messages: 0, originErrorM: 0 };
  const [neighbors, keyframes, said] = [new Set(), new Set(), new Set()];
  const positions = new Map();
  let reported = false;
  return {
    act(percept) {
      const { timeS, scan } = percept;
      seen.ticks++;
      seen.frames += Number(percept.cameraFired);
      for (const rangeM of scan?.rangesM ?? []) if (rangeM > 0) seen[rangeM === Infinity ? 'misses' : 'hits']++;
      for (const { score } of percept.detections) seen.score += score;
      for (const { name, odometry } of percept.neighbors) {
        neighbors.add(name);
        positions.set(`${name} ${timeS.toFixed(1)}`, odometry.position);
      }
      for (const { from, timeS: takenS, clouds } of percept.keyframes) {
        keyframes.add(from);
        const position = positions.get(`${from} ${takenS.toFixed(1)}`);
        const offsetM = position ? Math.hypot(...clouds[0].origin.map((value, i) => value - position[i])) : 0;
        seen.originErrorM = Math.max(seen.originErrorM, offsetM);
      }
      for (const { from, topic, data } of percept.messages) {
        seen.messages++;
        said.add(`${from} ${topic} ${data.constructor.name} ${data}`);
      }
      if (timeS >= REPORT_AT_S && !reported) {
        reported = true;
        const sets = Object.entries({ neighbors, keyframes, said }).map(([key, set]) => [key, [...set].sort()]);
        const heights = Object.fromEntries(percept.neighbors.map(({ name, odometry }) => [name, odometry.position[2]]));
        const briefing = { boxes, budgetS, physics, profile, fleet: fleet.map(({ name }) => name) };
        console.error(`PROBE ${JSON.stringify({ self, briefing, ...seen, heights, ...Object.fromEntries(sets) })}`);
      }
      const messages = [
        { topic: 'text', data: `ü ${self}` },
        ...KINDS.map((Kind) => ({ topic: 'numbers', data: Kind.of(1, 2, 3).subarray(1), to: [fleet[0].name] })),
      ];
      if (!spec) return { messages };
      if (process.env.FAULTS && timeS > 2 && spec === fleet[1]) throw new Error('a fault in the policy');
      const heightM = process.env.FAULTS && timeS > 2 && timeS < 3 ? NaN : Math.min(6, 0.5 + timeS);
      return { flight: { position: [spec.start[0], spec.start[1], heightM], yawRad: 0.05 * timeS }, messages };
    },
  };
}

export default { name: 'probe', drone: program, station: program };
