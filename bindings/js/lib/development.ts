// The entry point for a bundler's development server. Such a server may copy a package's scripts away from its other
// files, so this embeds both WebAssembly modules as base64.

import * as exporting from "../wasm/exporting.js";
import exportingBytes from "../wasm/exporting_inline.js";
import * as sampling from "../wasm/sampling.js";
import samplingBytes from "../wasm/sampling_inline.js";
import { platform } from "./graph.js";

export * from "./api.js";

sampling.initSync({ module: samplingBytes() });

platform.loadExporter = () => {
  exporting.initSync({ module: exportingBytes() });
  platform.loadExporter = () => {};
};

/** Loads the module that exports shaders and computes rasters, so that their first use does not have to wait for it. */
export async function preloadExport(): Promise<void> {
  platform.loadExporter();
}
