// The files of an evaluation's folder that hold one mission each, by its place in the results. The pages bundle this.

export const missionFile = (index: number): string => `missions/${index}.json`;
export const actionsFile = (index: number): string => `actions/${index}.json.gz`;
