// What passes between the kernel and `Arena`. A constructor reads the plain object that it was given by its fields' names.
import { Point } from './point';
import { Vec } from './vector';

/** A number or a flag of the object in hand. Null, which stands for no limit, reads as Infinity. */
export declare function given(name: string): f64;
/** Takes a field in hand, if it holds an object. */
export declare function enter(name: string): bool;
export declare function enterItem(index: i32): void;
/** Goes back to the object that was in hand before. */
export declare function leave(): void;
/** Copies the numbers of a list, as f64, or the bytes of a typed array. */
export declare function copyGiven(name: string, to: usize): void;

export function givenFlag(name: string): bool {
  return given(name) != 0;
}

export function givenCount(name: string): i32 {
  return i32(given(name));
}

/** A new `T` from a field, or null if that is null or left out. */
export function givenIfAny<T>(name: string): T | null {
  if (!enter(name)) return null;
  const made = instantiate<T>();
  leave();
  return made;
}

export function givenPart<T>(name: string): T {
  return changetype<T>(givenIfAny<T>(name));
}

function givenLength(name: string): i32 {
  enter(name);
  const count = givenCount('length');
  leave();
  return count;
}

export function givenParts<T>(name: string): StaticArray<T> {
  const parts = new StaticArray<T>(givenLength(name));
  enter(name);
  for (let i = 0; i < parts.length; i++) {
    enterItem(i);
    parts[i] = instantiate<T>();
    leave();
  }
  leave();
  return parts;
}

export function givenNumbers<T>(name: string): StaticArray<T> {
  const numbers = new StaticArray<T>(givenLength(name));
  copyGiven(name, changetype<usize>(numbers));
  return numbers;
}

export function givenPoint(name: string): Point {
  const point = new Point();
  copyGiven(name, changetype<usize>(point));
  return point;
}

export function givenVec(name: string): Vec {
  return givenPoint(name).rounded;
}

const RESULT = memory.data(64, 16);

/** Hands out up to four vectors. They hold until the next call. */
export function result(vector: Vec, index: i32 = 0): usize {
  v128.store(RESULT + 16 * index, vector);
  return RESULT;
}
