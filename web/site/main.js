// Loads the editor behind a progress sign, and hands it the files and links that come to the page.

import init, { BrowserTab, takeCopyOutcome, takeFile, takeFont, takeText, wake } from "./editor.js";
import { page, stop } from "./host.js";
import { findWork } from "./work.js";

const [canvas, sign, bar] = ["canvas", "#sign", "progress"].map((selector) => document.querySelector(selector));
const hasLink = () => location.hash.startsWith("#graph=");

async function compile() {
  const response = await fetch("editor_bg.wasm");
  if (!response.ok) throw new Error(`editor_bg.wasm gave status ${response.status}`);
  // A server that compresses tells only the shorter length.
  const total = response.headers.has("content-encoding") ? 0 : Number(response.headers.get("content-length"));
  let loaded = 0;
  const counter = new TransformStream({
    transform(chunk, next) {
      loaded += chunk.length;
      if (total) bar.value = (0.9 * loaded) / total;
      next.enqueue(chunk);
    },
  });
  // With its type stated here, since a plain file server may not know it.
  return WebAssembly.compileStreaming(new Response(response.body.pipeThrough(counter), { headers: { "content-type": "application/wasm" } }));
}

/** The address is cleared, or it would still name this graph when the tab shows another. */
function takeLink() {
  takeText(location.href);
  history.replaceState(null, "", location.pathname + location.search);
}

Object.assign(page, { takeText, takeCopyOutcome, takeFont });
page.takeFiles = async (files) => {
  // They all arrive in one frame, so that a graph comes together with its images.
  const read = async (file) => [file.name, new Uint8Array(await file.slice(0, 2 ** 29).arrayBuffer().catch(() => 0))];
  (await Promise.all([...files].map(read))).forEach(([name, content]) => takeFile(name, content));
};

try {
  const [module, resumed] = await Promise.all([compile(), findWork(() => window.noiseloom && wake())]);
  await init({ module_or_path: (page.module = module) });
  const isFollowed = hasLink();
  if (isFollowed) takeLink();
  window.noiseloom = await BrowserTab.start(canvas, isFollowed ? undefined : resumed);
  addEventListener("hashchange", () => hasLink() && takeLink());
  addEventListener("drop", (event) => page.takeFiles(event.dataTransfer.files), true);
  canvas.addEventListener("webglcontextlost", () => stop("The graphics context was lost."));
  // A graph that has an error never gives a picture.
  for (const start = performance.now(); !window.noiseloom.engine && performance.now() < start + 1500; ) {
    await new Promise(requestAnimationFrame);
  }
  sign.hidden = !page.hasStopped;
  canvas.focus();
} catch (error) {
  stop(`Noiseloom cannot start: ${error.message ?? error}. It needs a web server, and a browser with WebGPU or WebGL 2.`);
}
