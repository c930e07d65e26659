// The entry point for bundlers. It embeds the sampling module as base64, so it needs no top-level `await`. A worker
// that is bundled as a classic script cannot use top-level `await`.

import * as sampling from "../wasm/sampling.js";
import samplingBytes from "../wasm/sampling_inline.js";
import { fetchExporter } from "./exporter.js";
import { platform } from "./graph.js";

export * from "./api.js";
export { preloadExport } from "./exporter.js";

sampling.initSync({ module: samplingBytes() });
platform.loadExporter = fetchExporter;
