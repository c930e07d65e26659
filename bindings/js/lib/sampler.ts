// The `Sampler` class, which computes the samples of one compiled output.

import type { RawSampler } from "../wasm/sampling.js";
import { type Numbers, type ParamValue, attempt, number, numbers, paramValue, position, text, tuple, whole } from "./checks.js";

export interface GridOptions {
  /** The position of the first sample. The default is 0. */
  origin?: Numbers;
  /** The distance between samples: one number for all axes, or one for each. By default, the width spans one unit. */
  step?: number | Numbers;
}

/** Positions are copied to WebAssembly in batches of this size, so that any number of them fits in its memory. */
const BATCH = 1 << 18;

/**
 * One compiled output of a graph, made by `Graph.sampler`. A sampler is immutable. Its `with` methods return a new
 * sampler, and do not compile the graph again.
 */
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

  /** Returns a sampler whose positions are relative to `origin`. This keeps full precision far from 0. */
  withOrigin(origin: Numbers): Sampler {
    return attempt(() => new Sampler(this.#raw.with_origin(...position(origin, "origin"))));
  }

  withParam(name: string, value: ParamValue): Sampler {
    return attempt(() => new Sampler(this.#raw.with_param(text(name, "name"), ...paramValue(value, name))));
  }

  /**
   * Returns a sampler with this pixel width, which nodes use for lines and slopes. By default, a grid uses its step.
   */
  withPixel(width: number): Sampler {
    return new Sampler(this.#raw.with_pixel(number(width, "width")));
  }

  /** Returns a sampler that allows an error of up to `tolerance` in each sample of a grid, where that saves time. */
  withTolerance(tolerance: number): Sampler {
    return attempt(() => new Sampler(this.#raw.with_tolerance(number(tolerance, "tolerance"))));
  }

  /** Samples origin + (i, j, k) × step, with i varying fastest. `size` is [width, height] or [width, height, depth]. */
  grid(size: Numbers, { origin = [], step = [] }: GridOptions = {}): Float32Array {
    const sides = tuple(size, "size").map((side) => whole(side, "a side of a grid", 0, Number.MAX_SAFE_INTEGER));
    return attempt(() => this.#raw.grid(sides, tuple(origin, "origin"), tuple(step, "step")));
  }

  /**
   * Samples a list of positions, or a flat array with `dimensions` numbers for each position. Positions are rounded to
   * 32-bit floats, so use `withOrigin` far from 0.
   */
  points(positions: Numbers | readonly Numbers[], dimensions: 2 | 3 = 3): Float32Array {
    if (Array.isArray(positions) && typeof positions[0] === "object") {
      return this.points(Array.from(positions, (one) => position(one, "a position")).flat(), 3);
    }
    const list = numbers(positions, "positions");
    const flat = list instanceof Float32Array ? list : Float32Array.from(list);
    if (flat.length % whole(dimensions, "dimensions", 2, 3) !== 0) {
      throw new RangeError(`${flat.length} numbers do not divide into positions of ${dimensions} numbers each`);
    }
    const samples = new Float32Array((flat.length / dimensions) * this.channels);
    for (let first = 0; first * dimensions < flat.length; first += BATCH) {
      const batch = flat.subarray(first * dimensions, (first + BATCH) * dimensions);
      samples.set(attempt(() => this.#raw.points(batch, dimensions)), first * this.channels);
    }
    return samples;
  }

  /** Returns one channel of one sample. `points` is several times faster per sample. */
  point(x: number, y: number, z = 0, channel = 0): number {
    const index = whole(channel, "channel", 0, this.channels - 1);
    return this.#raw.point(number(x, "x"), number(y, "y"), number(z, "z"), index) ?? 0;
  }

  /**
   * Returns a lower and an upper bound for each channel. They hold for every sample in the box from `low` to `high`.
   */
  range(low: Numbers, high: Numbers): [number, number][] {
    const ends = attempt(() => this.#raw.range(...position(low, "low"), ...position(high, "high")));
    return Array.from({ length: this.channels }, (_, channel) => [ends[2 * channel], ends[2 * channel + 1]]);
  }

  /** Frees the sampler's memory without waiting for the garbage collector. */
  free(): void {
    this.#raw.free();
  }
}
