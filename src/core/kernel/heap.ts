// Memory is handed out from one end and never given back, so all state lies between two addresses.

/** Before each block. */
const HEADER_BYTES: usize = 4;
/** The allocator takes less than 1 GiB at a time. */
const MAX_BLOCK_BYTES: usize = 1 << 29;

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
  for (let next = heapEnd(); next < end; next += MAX_BLOCK_BYTES) {
    // The new block's header may fall inside an object that is in use.
    const word = load<u32>(next - HEADER_BYTES);
    heap.alloc(min(end - next, MAX_BLOCK_BYTES) - HEADER_BYTES);
    store<u32>(next - HEADER_BYTES, word);
  }
}
