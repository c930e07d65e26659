// The entry point for web pages and workers that use no bundler. It fetches the WebAssembly modules by relative URL.

import * as sampling from "../wasm/sampling.js";
import { fetchExporter } from "./exporter.js";
import { platform } from "./graph.js";

export * from "./api.js";
export { preloadExport } from "./exporter.js";

await sampling.default();
platform.loadExporter = fetchExporter;
