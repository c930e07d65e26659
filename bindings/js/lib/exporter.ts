// Loads the WebAssembly module that exports shaders and computes rasters. A browser fetches it only when it is needed.

import * as exporting from "../wasm/exporting.js";
import { NoiseloomError } from "./checks.js";
import { platform } from "./graph.js";

/** Fetches the module synchronously, for when it is needed before `preloadExport`. */
export function fetchExporter(): void {
  // Only XMLHttpRequest can be synchronous. On the main thread it then returns only text, so the charset below maps
  // each byte to one character.
  const request = new XMLHttpRequest();
  request.open("GET", new URL("../wasm/exporting_bg.wasm", import.meta.url), false);
  request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send();
  if (request.status !== 200) throw new NoiseloomError(`cannot fetch ${request.responseURL}: status ${request.status}`);
  exporting.initSync({ module: Uint8Array.from(request.responseText, (byte) => byte.charCodeAt(0)) });
  platform.loadExporter = () => {};
}

/** Loads the module that exports shaders and computes rasters, so that their first use does not have to wait for it. */
export async function preloadExport(): Promise<void> {
  await exporting.default();
  platform.loadExporter = () => {};
}
