// The browser functions that the editor calls, which `src/editor/platform/web/host.rs` declares. The bake's web worker
// also imports this module, so its top-level code must not touch `document`.

import { current, isAtRisk } from "./work.js";

export { imagesOf, keepImages, keys, read, remove, write } from "./store.js";
export { abandonedWork, dropWork, keepRecent, keepWork, leaveRecent, recentGraphs } from "./work.js";

/** The compiled WebAssembly module and the callbacks into the editor, which `main.js` fills in. */
export const page = { module: undefined, takeFiles: undefined, takeText: undefined, takeCopyOutcome: undefined, takeFont: undefined, hasStopped: false };

const waiting = [];
const channel = new MessageChannel();
channel.port1.onmessage = () => waiting.shift()();

/** Resolves in a later task of the event loop. It uses a message channel, because browsers throttle timers. */
export function nextTask() {
  channel.port2.postMessage(null);
  return new Promise((resolve) => waiting.push(resolve));
}

export const site = () => location.origin + location.pathname;

export function setTitle(title) {
  document.title = title;
}

export function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function pickFiles() {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, accept: ".ron,.png,.jpg,.jpeg,.jfif,.exr,.tif,.tiff,.tga,.webp,.bmp" });
  input.onchange = () => page.takeFiles(input.files);
  input.click();
}

export function requestPaste() {
  Promise.resolve()
    .then(() => navigator.clipboard.readText())
    .then(page.takeText, () => page.takeText(undefined));
}

/** Copies text with `execCommand`. This is the fallback for plain HTTP, where there is no `navigator.clipboard`. */
async function copyByCommand(text) {
  // The editor may still be inside a copy event, during which the browser will not start another.
  await nextTask();
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  addEventListener("copy", fill, true);
  const hasWorked = document.execCommand("copy");
  removeEventListener("copy", fill, true);
  if (!hasWorked) throw new Error("the browser refused");
}

const report = (copying) => copying.then(() => page.takeCopyOutcome(true), () => page.takeCopyOutcome(false));

export function copyText(text) {
  report(navigator.clipboard?.writeText(text) ?? copyByCommand(text));
}

export function copyImage(bytes) {
  const file = new Blob([bytes], { type: "image/png" });
  report(Promise.resolve().then(() => navigator.clipboard.write([new ClipboardItem({ "image/png": file })])));
}

export async function fetchFont() {
  const response = await fetch("unifont.otf.zlib").catch(() => {});
  if (response?.ok) page.takeFont(new Uint8Array(await response.arrayBuffer()));
}

/** Starts a bake in a web worker, and downloads its result. Returns an object that the editor polls. */
export function startBake(text, images, name, settings) {
  const worker = new Worker(new URL("bake.js", import.meta.url), { type: "module" });
  const bake = { progress: 0, report: undefined, cancel: () => worker.terminate() };
  const end = (report) => {
    bake.report = report;
    worker.terminate();
  };
  worker.onerror = () => end(["the bake's worker could not start"]);
  worker.onmessage = ({ data }) => {
    if (typeof data === "number") return (bake.progress = data);
    if (data.file) download(data.file, data.content);
    end(data.report);
  };
  worker.postMessage([page.module, text, images, name, settings]);
  return bake;
}

/** Replaces the editor with an error message, and offers to download any unsaved graph or to reload. */
export function stop(cause) {
  if (page.hasStopped) return;
  page.hasStopped = true;
  const [sign, message, bar, buttons, rescue, reload] = ["#sign", "#sign p", "progress", "#sign div", "#rescue", "#reload"].map((selector) => document.querySelector(selector));
  const advice = isAtRisk() ? "Download your graph before you reload." : "Your work is kept, and a reload brings it back.";
  message.textContent = current.text === undefined ? cause : `${cause} ${advice}`;
  [sign.hidden, bar.hidden, buttons.hidden, rescue.hidden] = [false, true, false, current.text === undefined];
  rescue.onclick = () => download(`${current.name}.ron`, current.text);
  reload.onclick = () => location.reload();
}

addEventListener("beforeunload", (event) => isAtRisk() && event.preventDefault());
