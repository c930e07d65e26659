// Loads the editor while showing a progress bar, and passes it the files and links that the user opens or drops.

import init, { BrowserTab, takeCopyOutcome, takeFile, takeFont, takeText, wake } from "./editor.js";
import { page, stop } from "./host.js";
import { findWork } from "./work.js";

const [canvas, sign, bar] = ["canvas", "#sign", "progress"].map((selector) => document.querySelector(selector));
const hasLink = () => location.hash.startsWith("#graph=");

async function compile() {
  const response = await fetch("editor_bg.wasm");
  if (!response.ok) throw new Error(`editor_bg.wasm gave status ${response.status}`);
  // For a compressed response, `content-length` is the compressed size, so it cannot measure progress.
  const total = response.headers.has("content-encoding") ? 0 : Number(response.headers.get("content-length"));
  let loaded = 0;
  const counter = new TransformStream({
    transform(chunk, next) {
      loaded += chunk.length;
      if (total) bar.value = (0.9 * loaded) / total;
      next.enqueue(chunk);
    },
  });
  // Set the MIME type here, since streaming compilation requires it and a plain file server may not send it.
  return WebAssembly.compileStreaming(new Response(response.body.pipeThrough(counter), { headers: { "content-type": "application/wasm" } }));
}

/** Opens the graph in the URL's fragment. The fragment is then removed, so that it does not outlive that graph. */
function takeLink() {
  takeText(location.href);
  history.replaceState(null, "", location.pathname + location.search);
}

Object.assign(page, { takeText, takeCopyOutcome, takeFont });
page.takeFiles = async (files) => {
  // Read every file before passing any on, so that a graph and its images arrive in the same frame.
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
  // Keep the loading screen until the first preview, but with a timeout, since a graph with an error has none.
  for (const start = performance.now(); !window.noiseloom.engine && performance.now() < start + 1500; ) {
    await new Promise(requestAnimationFrame);
  }
  sign.hidden = !page.hasStopped;
  canvas.focus();
} catch (error) {
  stop(`Noiseloom cannot start: ${error.message ?? error}. It needs a web server, and a browser with WebGPU or WebGL 2.`);
}
