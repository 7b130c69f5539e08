// Apart from backend.ts, so that neither the command's start nor a user's compiler has to load tfjs.
export const BACKEND_REQUESTS = ['auto', 'native', 'wasm'] as const;

export type BackendRequest = (typeof BACKEND_REQUESTS)[number];
