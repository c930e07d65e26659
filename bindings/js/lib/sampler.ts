import type { RawSampler } from "../wasm/sampling.js";
import { type Numbers, type ParamValue, attempt, number, numbers, paramValue, position, text, tuple, whole } from "./checks.js";

export interface GridOptions {
  /** The first sample's position. By default 0. */
  origin?: Numbers;
  /** The distance between samples, along every axis or along each. By default the width spans one unit. */
  step?: number | Numbers;
}

/** Positions are handed over this many at a time, so that any count fits in WebAssembly's memory. */
const BATCH = 1 << 18;

/** One output of a graph, compiled. It never changes, and its `with` methods compile nothing. `Graph.sampler` makes one. */
export class Sampler {
  readonly #raw: RawSampler;
  /** How many numbers each sample has: 1, 3 or 4. Colours are in linear light. */
  readonly channels: number;

  /** @internal */
  constructor(raw: RawSampler) {
    this.#raw = raw;
    this.channels = raw.channels();
  }

  withTime(seconds: number): Sampler {
    return new Sampler(this.#raw.with_time(number(seconds, "seconds")));
  }

  /** Positions then count from here, so that they stay exact far out. */
  withOrigin(origin: Numbers): Sampler {
    return attempt(() => new Sampler(this.#raw.with_origin(...position(origin, "origin"))));
  }

  withParam(name: string, value: ParamValue): Sampler {
    return attempt(() => new Sampler(this.#raw.with_param(text(name, "name"), ...paramValue(value, name))));
  }

  /** The width of a pixel, which lines and slopes use. Otherwise that is a grid's step. */
  withPixel(width: number): Sampler {
    return new Sampler(this.#raw.with_pixel(number(width, "width")));
  }

  /** Grids may then be off by this much, where that saves time. */
  withTolerance(tolerance: number): Sampler {
    return attempt(() => new Sampler(this.#raw.with_tolerance(number(tolerance, "tolerance"))));
  }

  /** Samples origin + (i, j, k) × step, with i running fastest. `size` is [width, height] or [width, height, depth]. */
  grid(size: Numbers, { origin = [], step = [] }: GridOptions = {}): Float32Array {
    const sides = tuple(size, "size").map((side) => whole(side, "a side of a grid", 0, Number.MAX_SAFE_INTEGER));
    return attempt(() => this.#raw.grid(sides, tuple(origin, "origin"), tuple(step, "step")));
  }

  /** Samples a list of positions, or a flat array of `dimensions` numbers for each. They become 32-bit. */
  points(positions: Numbers | readonly Numbers[], dimensions: 2 | 3 = 3): Float32Array {
    if (Array.isArray(positions) && typeof positions[0] === "object") {
      return this.points(Array.from(positions, (one) => position(one, "a position")).flat(), 3);
    }
    const list = numbers(positions, "positions");
    const flat = list instanceof Float32Array ? list : Float32Array.from(list);
    if (flat.length % whole(dimensions, "dimensions", 2, 3) !== 0) {
      throw new RangeError(`${flat.length} numbers are no whole count of positions of ${dimensions}`);
    }
    const samples = new Float32Array((flat.length / dimensions) * this.channels);
    for (let first = 0; first * dimensions < flat.length; first += BATCH) {
      const batch = flat.subarray(first * dimensions, (first + BATCH) * dimensions);
      samples.set(attempt(() => this.#raw.points(batch, dimensions)), first * this.channels);
    }
    return samples;
  }

  /** One channel of one sample. `points` is several times quicker per sample. */
  point(x: number, y: number, z = 0, channel = 0): number {
    const index = whole(channel, "channel", 0, this.channels - 1);
    return this.#raw.point(number(x, "x"), number(y, "y"), number(z, "z"), index) ?? 0;
  }

  /** For each channel, a lowest and a highest value that no sample leaves in the box between two corners. */
  range(low: Numbers, high: Numbers): [number, number][] {
    const ends = attempt(() => this.#raw.range(...position(low, "low"), ...position(high, "high")));
    return Array.from({ length: this.channels }, (_, channel) => [ends[2 * channel], ends[2 * channel + 1]]);
  }

  /** Gives its memory back now, and not when the garbage collector comes. */
  free(): void {
    this.#raw.free();
  }
}
