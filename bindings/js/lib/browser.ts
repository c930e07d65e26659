// The entry point for pages and workers that use no bundler. It fetches the modules from beside itself.

import * as sampling from "../wasm/sampling.js";
import { fetchExporter } from "./exporter.js";
import { platform } from "./graph.js";

export * from "./api.js";
export { preloadExport } from "./exporter.js";

await sampling.default();
platform.loadExporter = fetchExporter;
