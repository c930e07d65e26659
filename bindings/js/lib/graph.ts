// The `Graph` class, which loads a graph, sets its Params, and makes samplers and shaders from it.

import * as exporting from "../wasm/exporting.js";
import { RawGraph } from "../wasm/sampling.js";
import { type ParamValue, type Pixels, attempt, number, paramValue, pixels, text, whole } from "./checks.js";
import { Mesher } from "./mesher.js";
import { Sampler } from "./sampler.js";

export type Target =
  | "wgsl" | "wgsl-fragment" | "glsl" | "shadertoy" | "hlsl" | "unity" | "html"
  | "godot" | "godot3" | "godot4" | "godot-include";

export interface ExportOptions {
  /** The prefix of every top-level name in the shader. The default is "noise". */
  prefix?: string;
  /** Whether each Float output also gets a function that returns its derivatives. */
  gradients?: boolean;
  /** Whether to add `PREFIX_all`, which returns every output and computes what they share once. */
  combined?: boolean;
  /** Whether the seed is a member of `PREFIX_Params`. */
  liveSeed?: boolean;
  /** Whether `PREFIX_Params` has a far origin that `p` is measured from. */
  origin?: boolean;
  /** The time in seconds at which rasters are frozen. The default is 0. */
  time?: number;
}

export interface SamplerOptions {
  /** Whether to give the same bits as every other platform. That is several times slower, and needs the same download as `export`. */
  deterministic?: boolean;
}

/** A raster that a shader reads, as a texture of floats with 1 or 4 channels. Its rows run from the top. */
export interface Raster {
  /** The name of the texture in the shader, and its binding in group 1 of a WGSL shader. */
  name: string;
  binding: number;
  width: number;
  height: number;
  channels: number;
  data: Float32Array;
}

/**
 * Each entry point sets `loadExporter`, because the exporter is a separate module that each platform loads differently.
 */
export const platform = { loadExporter: (): void => {} };

/** One more than the size limit of a pack. Longer text is cut to this length, and still fails as too long. */
const PAST_THE_LIMIT = 2 ** 27 + 1;

/** Decodes a graph file with `TextDecoder`, because the Rust decoder would add 120 kB to the download. */
function decode(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}

/** A Param of a graph, with the details needed to show a slider for it. */
export interface ParamInfo {
  name: string;
  value: number | number[] | string;
  /** `min` and `max` are the ends of the slider. The value may lie outside them. */
  min: number;
  max: number;
  note: string;
}

/** A noise graph, with its seed and its Params. */
export class Graph {
  #raw: RawGraph;
  readonly #images = new Map<string, [number, number, number, Uint8Array]>();

  private constructor(raw: RawGraph) {
    this.#raw = raw;
  }

  /** Reads the text or the bytes of a graph file. */
  static parse(source: string | Uint8Array | ArrayBuffer): Graph {
    const isBytes = source instanceof Uint8Array || source instanceof ArrayBuffer;
    const content = isBytes ? decode(new Uint8Array(source)) : text(source, "a graph's text");
    return attempt(() => new Graph(RawGraph.parse(content.slice(0, PAST_THE_LIMIT))));
  }

  /** Loads a built-in example, such as "island", or a standard graph, such as "std:moss". */
  static example(name: string): Graph {
    text(name, "name");
    try {
      return new Graph(RawGraph.example(name));
    } catch {
      // Only the larger module holds the standard library, and the examples that only it can sample.
      platform.loadExporter();
      return attempt(() => new Graph(exporting.RawGraph.example(name)));
    }
  }

  static examples(): string[] {
    return RawGraph.examples();
  }

  /** The seed, which picks a variation of the whole graph. */
  get seed(): number {
    return this.#raw.seed();
  }

  set seed(seed: number) {
    this.#raw.set_seed(whole(seed, "seed", -(2 ** 31), 2 ** 32 - 1));
  }

  /** Whether the graph tiles, which means that it repeats with period 1. */
  get tile(): boolean {
    return this.#raw.tile();
  }

  set tile(tile: boolean) {
    this.#raw.set_tile(Boolean(tile));
  }

  /** The length of the graph's loop in seconds, or `undefined` if it does not loop. */
  get loopSeconds(): number | undefined {
    return this.#raw.loop_seconds();
  }

  set loopSeconds(seconds: number | undefined) {
    attempt(() => this.#raw.set_loop_seconds(seconds === undefined ? undefined : number(seconds, "loopSeconds")));
  }

  /** The number of texels across each raster, from 16 to 8192, unless its node has its own. */
  get resolution(): number {
    return this.#raw.resolution();
  }

  set resolution(texels: number) {
    attempt(() => this.#raw.set_resolution(whole(texels, "resolution", 16, 8192)));
  }

  /** The metres in one position unit, and in one unit of height, if the graph has a world. */
  get world(): number[] | undefined {
    const metres = this.#raw.world();
    return metres && Array.from(metres);
  }

  set world(metres: readonly number[] | undefined) {
    if (metres !== undefined && metres?.length !== 2) throw new TypeError("world must be [across, up] or undefined");
    const [across, up] = Array.from(metres ?? [], (length) => number(length, "world"));
    attempt(() => this.#raw.set_world(across, up));
  }

  /** The x, y, width and height of the rectangle that rasters cover. A tiling graph uses its tile instead. */
  get extent(): number[] {
    return Array.from(this.#raw.extent());
  }

  set extent(extent: readonly number[]) {
    if (extent?.length !== 4) throw new TypeError("extent must be [x, y, width, height]");
    const [x, y, width, height] = Array.from(extent, (part) => number(part, "extent"));
    attempt(() => this.#raw.set_extent(x, y, width, height));
  }

  /** The names of the outputs, the default one first. */
  get outputs(): string[] {
    return this.#raw.outputs();
  }

  /** A copy of each Param's value, by its name. */
  get params(): Record<string, number | number[] | string> {
    return Object.fromEntries(this.paramInfo.map(({ name, value }) => [name, value]));
  }

  /** The details of each Param, in the order of the file. */
  get paramInfo(): ParamInfo[] {
    const flat = this.#raw.params();
    return Array.from({ length: flat.length / 3 }, (_, index) => {
      const [name, numbers, note] = flat.slice(3 * index, 3 * index + 3);
      const [value, min, max] = JSON.parse(numbers);
      return { name, value, min, max, note };
    });
  }

  setParam(name: string, value: ParamValue): this {
    attempt(() => this.#raw.set_param(text(name, "name"), ...paramValue(value, name)));
    return this;
  }

  /** The names of the graph's sets of Param values. */
  get paramSets(): string[] {
    return this.#raw.param_sets();
  }

  /** Gives the Params the values of a named set, such as "ruined". */
  applyParamSet(name: string): this {
    attempt(() => this.#raw.apply_param_set(text(name, "name")));
    return this;
  }

  /** Supplies the pixels for the Image nodes whose path is `path`. This package never reads or fetches image files. */
  setImage(path: string, image: Pixels): this {
    const checked = pixels(image);
    attempt(() => this.#raw.set_image(text(path, "path"), ...checked));
    this.#images.set(path, checked);
    return this;
  }

  /**
   * Compiles an output, or the default output, with the graph's current seed and Params. A graph with raster nodes
   * or imports needs the same download as `export`. With a list of outputs, what they share is computed once.
   */
  sampler(output?: string | readonly string[], options: SamplerOptions = {}): Sampler {
    return this.#compile(Array.isArray(output) ? output : [output], false, options);
  }

  /**
   * Compiles a Float output to a sampler with four channels: the value, then its exact derivatives along x, y and z.
   */
  gradientSampler(output?: string, options: SamplerOptions = {}): Sampler {
    return this.#compile([output], true, options);
  }

  /**
   * Compiles a Float output for meshing. The vertices get their colours from the output `color`, if one is given. It needs the
   * same download as `export`.
   */
  mesher(output: string, color?: string): Mesher {
    const raw = this.#moved();
    return attempt(() => new Mesher(raw.mesher(text(output, "output"), color === undefined ? color : text(color, "color"))));
  }

  /** Moves the graph into the larger module for good, because it keeps the rasters that it has computed. */
  #moved(): exporting.RawGraph {
    if (this.#raw instanceof exporting.RawGraph) return this.#raw;
    const moved = this.#inFullModule();
    this.#raw.free();
    return (this.#raw = moved);
  }

  #compile(outputs: readonly unknown[], hasGradient: boolean, { deterministic = false }: SamplerOptions): Sampler {
    if (deterministic || this.#raw.needs_full_module()) this.#moved();
    const names = outputs.map((name) => (name === undefined ? (this.outputs[0] ?? "") : text(name, "output")));
    const raw = attempt(() => this.#raw.sampler(names, hasGradient));
    if (!deterministic) return new Sampler(raw);
    try {
      return attempt(() => new Sampler((raw as exporting.RawSampler).deterministic()));
    } finally {
      raw.free();
    }
  }

  /** Copies the graph into the module that also follows imports, computes rasters and exports shaders. */
  #inFullModule(): exporting.RawGraph {
    platform.loadExporter();
    const copy = attempt(() => exporting.RawGraph.parse(this.toRon()));
    this.#images.forEach((image, path) => copy.set_image(path, ...image));
    return copy;
  }

  /**
   * Exports the graph as shader code. In a browser, the first call blocks while the exporter downloads, unless
   * `preloadExport` has already finished.
   */
  export(target: Target = "wgsl", options: ExportOptions = {}): string {
    return this.#export(target, options, (raw) => raw.code());
  }

  /** Like `export`, but also returns the rasters that the shader reads as textures. */
  exportWithRasters(target: Target = "wgsl", options: ExportOptions = {}): { code: string; rasters: Raster[] } {
    return this.#export(target, options, (raw) => {
      const rasters = raw.names().map((name, index) => {
        const [binding, width, height, channels] = raw.shape(index);
        return { name, binding, width, height, channels, data: raw.values(index) };
      });
      return { code: raw.code(), rasters };
    });
  }

  #export<T>(target: Target, options: ExportOptions, read: (raw: exporting.RawExport) => T): T {
    const { prefix = "noise", time = 0, gradients, combined, liveSeed, origin } = options;
    const additions = (gradients ? 1 : 0) | (combined ? 2 : 0) | (liveSeed ? 4 : 0) | (origin ? 8 : 0);
    const copy = this.#inFullModule();
    let raw: exporting.RawExport | undefined;
    try {
      raw = attempt(() => copy.shader(text(target, "target"), text(prefix, "prefix"), additions, number(time, "time")));
      return read(raw);
    } finally {
      raw?.free();
      copy.free();
    }
  }

  /** Returns the text of a graph file. Use this to send a graph to a worker. */
  toRon(): string {
    return this.#raw.text();
  }

  /** Returns the text of a pack: a graph file that also holds the graph's images. It needs the same download as `export`. */
  toPack(): string {
    const copy = this.#inFullModule();
    try {
      return attempt(() => copy.pack());
    } finally {
      copy.free();
    }
  }

  /** Frees the graph's memory without waiting for the garbage collector. Its samplers stay valid. */
  free(): void {
    this.#raw.free();
  }
}
