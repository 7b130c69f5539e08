// The topics that the kernel reads, by number. This file is compiled as both languages.

export const GOSSIP_ENTRY = 0;
export const GOSSIP_HAVE = 1;
export const GOSSIP_WANT = 2;
/** The message vector of an action. */
export const VECTOR = 3;
/** For each cloud: its origin as three f64, the number of its points, a word of padding, and x, y, z of each as f32. */
export const KEYFRAME = 4;
export const CLOUD_HEADER_WORDS = 8;
/** Any other message. Its content stays in TypeScript. */
export const OTHER = 5;
