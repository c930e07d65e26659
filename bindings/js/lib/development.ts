// The entry point for a bundler's development server. That may copy a package's scripts away from its other files, so this
// holds both modules as text.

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

/** Gets what `Graph.export` needs, so that its first call need not wait. */
export async function preloadExport(): Promise<void> {
  platform.loadExporter();
}
