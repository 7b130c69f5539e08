// A policy is code, and so cannot be sent to a thread. Each thread imports this module, with the options in its URL.
import { resolveOptions, type WireOptions } from './options.js';

const query = new URL(import.meta.url).search.slice(1);

export default await resolveOptions(JSON.parse(decodeURIComponent(query)) as WireOptions);
