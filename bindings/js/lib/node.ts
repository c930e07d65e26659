// The entry point for Node. It reads the WebAssembly modules from the disk.

import { readFileSync } from "node:fs";
import * as exporting from "../wasm/exporting.js";
import * as sampling from "../wasm/sampling.js";
import { platform } from "./graph.js";

export * from "./api.js";

sampling.initSync({ module: readFileSync(new URL("../wasm/sampling_bg.wasm", import.meta.url)) });

platform.loadExporter = () => {
  exporting.initSync({ module: readFileSync(new URL("../wasm/exporting_bg.wasm", import.meta.url)) });
  platform.loadExporter = () => {};
};

/** Loads the module that exports shaders and computes rasters, so that their first use does not have to wait for it. */
export async function preloadExport(): Promise<void> {
  platform.loadExporter();
}
