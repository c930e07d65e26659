// The public API, which every entry point exports.

export { NoiseloomError, type Numbers, type ParamValue, type Pixels } from "./checks.js";
export { type ExportOptions, Graph, type ParamInfo, type Raster, type SamplerOptions, type Target } from "./graph.js";
export { type GridOptions, type PerSample, Sampler } from "./sampler.js";
export { type ChunkOptions, type Mesh, Mesher } from "./mesher.js";
