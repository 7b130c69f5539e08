// `sweep`, but at half time the first explorer flies into the last point that it saw.
import { sweepPolicy } from '../../dist/agents/index.js';

const sweep = sweepPolicy();

export default {
  name: 'sweep, explorer lost',
  station: sweep.station,
  drone(briefing, random) {
    const node = sweep.drone(briefing, random);
    if (briefing.self !== briefing.fleet.find((drone) => drone.role === 'explorer').name) return node;
    let wall;
    return {
      act(percept) {
        const doomed = percept.timeLeftS < briefing.budgetS / 2 && wall;
        if (doomed) return { flight: { position: wall } };
        wall = percept.detections.at(0)?.position ?? wall;
        return node.act(percept);
      },
    };
  },
};
