// Argument checks. WebAssembly silently coerces any value to a number, so each argument is checked before the call.

/** A failure in Noiseloom. Its message names the cause. */
export class NoiseloomError extends Error {
  override name = "NoiseloomError";
}

/** Any array of numbers. */
export type Numbers = ArrayLike<number>;

/** A number, a tuple, or a colour such as "#ff8800". */
export type ParamValue = number | Numbers | string;

/** Runs a call into WebAssembly, and rethrows the library's errors as `NoiseloomError`. */
export function attempt<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw error instanceof Error && error.name === "Error" ? new NoiseloomError(error.message) : error;
  }
}

export function text(given: unknown, name: string): string {
  if (typeof given !== "string") throw new TypeError(`${name} must be a string`);
  return given;
}

export function number(given: unknown, name: string): number {
  if (typeof given !== "number") throw new TypeError(`${name} must be a number`);
  return given;
}

export function whole(given: unknown, name: string, least: number, most: number): number {
  const value = number(given, name);
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
  }
  return value;
}

/** Checks that `given` is an array or a typed array of numbers, and returns it without copying. */
export function numbers(given: unknown, name: string): Numbers {
  const list = given as Numbers;
  const isTyped = ArrayBuffer.isView(given) && (list.length === 0 || typeof list[0] === "number");
  if (!isTyped && !(Array.isArray(given) && given.findIndex((item) => typeof item !== "number") < 0)) {
    throw new TypeError(`${name} must be an array of numbers`);
  }
  return list;
}

/** Converts a number, or an array of up to four, such as a size or a position, to a `Float64Array`. */
export function tuple(given: unknown, name: string): Float64Array {
  const list = typeof given === "number" ? [given] : numbers(given, name);
  if (list.length > 4) throw new RangeError(`${name} cannot have ${list.length} numbers`);
  return Float64Array.from(list);
}

/** Checks a position of two or three numbers. With two, z is 0. */
export function position(given: unknown, name: string): [number, number, number] {
  const list = numbers(given, name);
  if (list.length !== 2 && list.length !== 3) throw new RangeError(`${name} has 2 or 3 numbers, not ${list.length}`);
  return [list[0], list[1], list[2] ?? 0];
}

/** Splits a Param's value into the two arguments that WebAssembly takes: numbers, and an optional colour. */
export function paramValue(given: ParamValue, name: string): [Float64Array, string | undefined] {
  return typeof given === "string" ? [new Float64Array(), given] : [tuple(given, name), undefined];
}

/** An 8-bit image with 1 to 4 channels and rows from the top, as in a PNG. An `ImageData` fits this type. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
}

/** Checks an image, and returns its width, its height, its number of channels and a copy of its bytes. */
export function pixels({ width, height, data }: Pixels): [number, number, number, Uint8Array] {
  if (!(data instanceof Uint8Array || data instanceof Uint8ClampedArray)) throw new TypeError("data must hold bytes");
  const count = whole(width, "width", 1, 8192) * whole(height, "height", 1, 8192);
  return [width, height, whole(data.length / count, "the bytes for each pixel", 1, 4), new Uint8Array(data)];
}
