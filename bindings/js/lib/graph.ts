import * as exporting from "../wasm/exporting.js";
import { RawGraph } from "../wasm/sampling.js";
import { type ParamValue, attempt, number, paramValue, text, whole } from "./checks.js";
import { Sampler } from "./sampler.js";

export type Target =
  | "wgsl" | "wgsl-fragment" | "glsl" | "shadertoy" | "hlsl" | "unity" | "html"
  | "godot" | "godot3" | "godot4" | "godot-include";

export interface ExportOptions {
  /** What every name in the shader starts with. By default "noise". */
  prefix?: string;
  /** Gives each Float output a function for its slopes too. */
  gradients?: boolean;
}

/** Rows from the top, of 1 to 4 channels, as in a PNG. An `ImageData` is one. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
}

/** Each entry point says here how to get the exporter, which is a download of its own. */
export const platform = { loadExporter: (): void => {} };

/** This much of a file is enough for it to be refused as too long. */
const PAST_THE_LIMIT = 2 ** 24 + 1;

/** Decodes a graph file with the platform's decoder, because the library's own would add 120 kB to a page. */
function decode(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}

/** A named control of a graph. */
export interface ParamInfo {
  name: string;
  value: number | number[] | string;
  /** The ends of its slider. A value may lie outside them. */
  min: number;
  max: number;
  note: string;
}

/** A noise graph, with its seed and its Params. */
export class Graph {
  readonly #raw: RawGraph;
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

  /** A built-in example, such as "island". */
  static example(name: string): Graph {
    return attempt(() => new Graph(RawGraph.example(text(name, "name"))));
  }

  static examples(): string[] {
    return RawGraph.examples();
  }

  /** Picks a variation of the whole graph. */
  get seed(): number {
    return this.#raw.seed();
  }

  set seed(seed: number) {
    this.#raw.set_seed(whole(seed, "seed", -(2 ** 31), 2 ** 32 - 1));
  }

  /** Whether it repeats with period 1. */
  get tile(): boolean {
    return this.#raw.tile();
  }

  set tile(tile: boolean) {
    this.#raw.set_tile(Boolean(tile));
  }

  get loopSeconds(): number | undefined {
    return this.#raw.loop_seconds();
  }

  set loopSeconds(seconds: number | undefined) {
    attempt(() => this.#raw.set_loop_seconds(seconds === undefined ? undefined : number(seconds, "loopSeconds")));
  }

  /** The names of the outputs, the default one first. */
  get outputs(): string[] {
    return this.#raw.outputs();
  }

  /** A copy of each Param's value, by its name. */
  get params(): Record<string, number | number[] | string> {
    return Object.fromEntries(this.paramInfo.map(({ name, value }) => [name, value]));
  }

  /** Each Param in the order of the file, with what a slider for it needs. */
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

  /** Gives the Image nodes that name `path` their pixels. No file is ever read or fetched for them. */
  setImage(path: string, { width, height, data }: Pixels): this {
    if (!(data instanceof Uint8Array || data instanceof Uint8ClampedArray)) throw new TypeError("data must hold bytes");
    const count = whole(width, "width", 1, 8192) * whole(height, "height", 1, 8192);
    const channels = whole(data.length / count, "the bytes for each pixel", 1, 4);
    const bytes = new Uint8Array(data);
    attempt(() => this.#raw.set_image(text(path, "path"), width, height, channels, bytes));
    this.#images.set(path, [width, height, channels, bytes]);
    return this;
  }

  /** Compiles an output, or the default one, with the seed and the Params as they are now. */
  sampler(output?: string): Sampler {
    return this.#compile(output, false);
  }

  /** The same for a Float output, with four channels: its value, then its exact slopes along x, y and z. */
  gradientSampler(output?: string): Sampler {
    return this.#compile(output, true);
  }

  #compile(output: string | undefined, hasGradient: boolean): Sampler {
    return attempt(() => new Sampler(this.#raw.sampler(output === undefined ? output : text(output, "output"), hasGradient)));
  }

  /** The graph as a shader. In a browser the first call waits for a download, unless `preloadExport` has made it. */
  export(target: Target = "wgsl", { prefix = "noise", gradients = false }: ExportOptions = {}): string {
    platform.loadExporter();
    const copy = attempt(() => exporting.RawGraph.parse(new TextEncoder().encode(this.toRon())));
    try {
      this.#images.forEach((image, path) => copy.set_image(path, ...image));
      return attempt(() => copy.shader(text(target, "target"), text(prefix, "prefix"), Boolean(gradients)));
    } finally {
      copy.free();
    }
  }

  /** The text of a graph file. This is how to hand a graph to a worker. */
  toRon(): string {
    return this.#raw.text();
  }

  /** Gives its memory back now, and not when the garbage collector comes. Its samplers live on. */
  free(): void {
    this.#raw.free();
  }
}
