// The entry point for bundlers. It holds the sampling module as text, and so needs no top-level `await`, which a worker
// that is bundled as a classic script cannot have.

import * as sampling from "../wasm/sampling.js";
import samplingBytes from "../wasm/sampling_inline.js";
import { fetchExporter } from "./exporter.js";
import { platform } from "./graph.js";

export * from "./api.js";
export { preloadExport } from "./exporter.js";

sampling.initSync({ module: samplingBytes() });
platform.loadExporter = fetchExporter;
