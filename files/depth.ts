/** Levels of XML elements, and of a model's nodes or frames. A mast may have each segment as a child of the one below. */
export const DEEPEST_TREE = 1000;
