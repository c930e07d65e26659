// The `Mesher` class, which makes the triangles of a chunk.

import type { RawMesh, RawMesher } from "../wasm/exporting.js";
import { type Numbers, attempt, number, position, tuple, whole } from "./checks.js";
import type { GridOptions } from "./sampler.js";

/** Triangles in metres, with y up. Each vertex has 3, 3, 2 and 4 numbers in the first four arrays. */
export interface Mesh {
  positions: Float32Array;
  normals: Float32Array;
  uvs: Float32Array;
  /** In linear light. It is empty if the mesher has no colour. */
  colors: Float32Array;
  indices: Uint32Array;
}

export type ChunkOptions = Pick<GridOptions, "origin" | "step">;

function grid(size: Numbers, { origin = [], step = [] }: ChunkOptions): [Uint32Array, Float64Array, Float64Array] {
  const sides = Uint32Array.from(tuple(size, "size"), (side) => whole(side, "a side of a grid", 0, 2 ** 32 - 1));
  return [sides, tuple(origin, "origin"), tuple(step, "step")];
}

function taken(raw: RawMesh): Mesh {
  const [positions, normals, uvs, colors] = [0, 1, 2, 3].map((index) => raw.attribute(index));
  const indices = raw.indices();
  raw.free();
  return { positions, normals, uvs, colors, indices };
}

/** An output of a graph, compiled by `Graph.mesher` to make meshes. A mesher is immutable. */
export class Mesher {
  readonly #raw: RawMesher;

  /** @internal */
  constructor(raw: RawMesher) {
    this.#raw = raw;
  }

  /** Returns a mesher whose grids and vertices are measured from `origin`. This keeps full precision far from 0. */
  withOrigin(origin: Numbers): Mesher {
    return attempt(() => new Mesher(this.#raw.with_origin(...position(origin, "origin"))));
  }

  /** Returns a height field. With an `error`, it has few triangles, and passes within that many metres of each sample. */
  heights(size: Numbers, options: ChunkOptions & { error?: number } = {}): Mesh {
    const error = options.error === undefined ? undefined : number(options.error, "error");
    return attempt(() => taken(this.#raw.heights(...grid(size, options), error)));
  }

  /** Returns the surface around the part of a volume that is above `level`. Its arrays are empty if there is none. */
  surface(size: Numbers, options: ChunkOptions & { level?: number } = {}): Mesh {
    return attempt(() => taken(this.#raw.surface(...grid(size, options), number(options.level ?? 0, "level"))));
  }

  /** Frees the mesher's memory without waiting for the garbage collector. */
  free(): void {
    this.#raw.free();
  }
}
