// Questions that the kernel leaves to TypeScript, in `src/mission/referee.ts`. Only `gazebo` physics asks them, and rarely.

/** Whether a hull touched the structure in the last control step. `wallsOnly` leaves out floors, and what it touched before. */
export declare function touchesStructure(drone: i32, wallsOnly: bool): bool;
export declare function touchesDrone(a: i32, b: i32): bool;
/** Whether the official camera ray reaches a point in plain view. */
export declare function passesCameraRay(drone: i32, point: i32): bool;
