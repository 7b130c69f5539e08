// Memory is handed out from one end and never given back, so all state lies between two addresses.

export function heapStart(): usize {
  return __heap_base;
}

export function heapEnd(): usize {
  const next = heap.alloc(0);
  heap.free(next);
  return next;
}

/** Makes the heap end where `heapEnd` once said. */
export function setHeapEnd(end: usize): void {
  heap.reset();
  const first = heapEnd();
  // A block comes after four bytes of header.
  if (end > first) heap.alloc(end - first - 4);
}
