// The public API, which every entry point exports.

export { NoiseloomError, type Numbers, type ParamValue } from "./checks.js";
export { type ExportOptions, Graph, type ParamInfo, type Pixels, type Raster, type Target } from "./graph.js";
export { type GridOptions, Sampler } from "./sampler.js";
