// The exporter is a second module, which a page fetches only if it exports.

import * as exporting from "../wasm/exporting.js";
import { NoiseloomError } from "./checks.js";
import { platform } from "./graph.js";

/** Fetches the module at once, for a `Graph.export` that was not prepared for. */
export function fetchExporter(): void {
  // Only this kind of request can be waited for. A page may ask it only for text, so each byte is a character.
  const request = new XMLHttpRequest();
  request.open("GET", new URL("../wasm/exporting_bg.wasm", import.meta.url), false);
  request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send();
  if (request.status !== 200) throw new NoiseloomError(`cannot fetch ${request.responseURL}: status ${request.status}`);
  exporting.initSync({ module: Uint8Array.from(request.responseText, (byte) => byte.charCodeAt(0)) });
  platform.loadExporter = () => {};
}

/** Gets what `Graph.export` needs, so that its first call need not wait. */
export async function preloadExport(): Promise<void> {
  await exporting.default();
  platform.loadExporter = () => {};
}
