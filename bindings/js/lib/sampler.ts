// The `Sampler` class, which computes the samples of one compiled output.

import type { RawSampler } from "../wasm/sampling.js";
import { type Numbers, type ParamValue, type Pixels, attempt, number, numbers, paramValue, pixels, position, text, tuple, whole } from "./checks.js";

/** Your own numbers for the samples of one call. Each list has a number for each sample. */
export interface PerSample {
  /** A list for each Attribute node, by its name. */
  attributes?: Record<string, Numbers>;
  /** The level of detail of each sample. */
  detail?: Numbers;
}

/** Checks the lists for `count` samples. The result returns the arguments that WebAssembly takes for some of those. */
function perSample({ attributes = {}, detail }: PerSample, count: number): (first: number, end: number) => [string[], boolean, Float32Array] {
  const lists = [...Object.entries(attributes), ...(detail === undefined ? [] : [["detail", detail] as const])].map(([name, given]) => {
    const list = Float32Array.from(numbers(given, name));
    if (list.length !== count) throw new RangeError(`${name} has ${list.length} numbers, but there are ${count} samples`);
    return list;
  });
  return (first, end) => {
    const joined = new Float32Array(lists.length * (end - first));
    lists.forEach((list, index) => joined.set(list.subarray(first, end), index * (end - first)));
    return [Object.keys(attributes), detail !== undefined, joined];
  };
}

export interface GridOptions extends PerSample {
  /** The position of the first sample. The default is 0. */
  origin?: Numbers;
  /** The distance between samples: one number for all axes, or one for each. By default, the width spans one unit. */
  step?: number | Numbers;
}

/** Positions are copied to WebAssembly in batches of this size, so that any number of them fits in its memory. */
const BATCH = 1 << 18;

/**
 * One or more compiled outputs of a graph, made by `Graph.sampler`. A sampler is immutable. Its `with` methods return a new
 * sampler, and do not compile the graph again.
 */
export class Sampler {
  readonly #raw: RawSampler;
  /** How many numbers each sample has: 1, 3 or 4 for each output. Colours are in linear light. */
  readonly channels: number;

  /** @internal */
  constructor(raw: RawSampler) {
    this.#raw = raw;
    this.channels = raw.channels();
  }

  /** Cuts samples into a view for each output. All the samples of an output come before those of the next. */
  split(samples: Float32Array): Float32Array[] {
    let end = 0;
    return Array.from(this.#raw.widths(), (width) => samples.subarray(end, (end += (samples.length / this.channels) * width)));
  }

  withSeed(seed: number): Sampler {
    return attempt(() => new Sampler(this.#raw.with_seed(whole(seed, "seed", -(2 ** 31), 2 ** 32 - 1))));
  }

  /** Returns a quicker sampler, which leaves out the octaves whose cells are smaller than `size`. */
  withDetail(size: number): Sampler {
    return attempt(() => new Sampler(this.#raw.with_detail(number(size, "size"))));
  }

  /** Returns a sampler in which the Image nodes with this path show other pixels. */
  withImage(path: string, image: Pixels): Sampler {
    return attempt(() => new Sampler(this.#raw.with_image(text(path, "path"), ...pixels(image))));
  }

  /**
   * Returns points from `low` up to `high` that are at least `spacing` apart, each kept with the output as its chance. They
   * are the same whichever rectangle asks. `positions` has the x and the y of each.
   */
  scatter(low: Numbers, high: Numbers, spacing: number): { positions: Float64Array; ids: BigUint64Array } {
    const [[lowX, lowY], [highX, highY]] = [position(low, "low"), position(high, "high")];
    const words = attempt(() => this.#raw.scatter(lowX, lowY, highX, highY, number(spacing, "spacing")));
    return { positions: new Float64Array(words.filter((_, at) => at % 3 < 2).buffer), ids: words.filter((_, at) => at % 3 === 2) };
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
  grid(size: Numbers, { origin = [], step = [], ...given }: GridOptions = {}): Float32Array {
    const sides = tuple(size, "size").map((side) => whole(side, "a side of a grid", 0, Number.MAX_SAFE_INTEGER));
    const count = sides.reduce((product, side) => product * side, 1);
    return attempt(() => this.#raw.grid(sides, tuple(origin, "origin"), tuple(step, "step"), ...perSample(given, count)(0, count)));
  }

  /**
   * Samples a list of positions, or a flat array with `dimensions` numbers for each position. Unless that is a
   * `Float32Array`, the positions keep 64 bits.
   */
  points(positions: Numbers | readonly Numbers[], dimensions: 2 | 3 = 3, given: PerSample = {}): Float32Array {
    if (Array.isArray(positions) && typeof positions[0] === "object") {
      return this.points(Array.from(positions, (one) => position(one, "a position")).flat(), 3, given);
    }
    const list = numbers(positions, "positions");
    const isNarrow = list instanceof Float32Array && Object.keys(given).length === 0;
    const flat = isNarrow || list instanceof Float64Array ? list : Float64Array.from(list);
    if (flat.length % whole(dimensions, "dimensions", 2, 3) !== 0) {
      throw new RangeError(`${flat.length} numbers do not divide into positions of ${dimensions} numbers each`);
    }
    const count = flat.length / dimensions;
    const [samples, lists] = [new Float32Array(count * this.channels), perSample(given, count)];
    for (let first = 0; first < count; first += BATCH) {
      const end = Math.min(first + BATCH, count);
      const batch = flat.subarray(first * dimensions, end * dimensions);
      const found = this.split(attempt(() =>
        batch instanceof Float32Array ? this.#raw.points(batch, dimensions) : this.#raw.points_with(batch, dimensions, ...lists(first, end))));
      this.split(samples).forEach((part, output) => part.set(found[output], (first * part.length) / count));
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
