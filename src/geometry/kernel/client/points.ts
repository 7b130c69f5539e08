// The exports of another instance of the ray kernel, whose memory holds the trees of interest points.
export declare function putRow(at: usize, row: v128): void;
export declare function takeRow(at: usize): v128;
export declare function shortlist(block: usize): i32;
