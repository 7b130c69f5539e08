/** The built-in networks, by their names in configs. */
export const NETWORK_TYPES = ['scorer', 'perceptron', 'voxels', 'poses'] as const;

export type NetworkType = (typeof NETWORK_TYPES)[number];
