// Unsaved work and recent graphs, and which of them a reload brings back.
//
// A tab with unsaved work holds open an empty database that is named after it. The browser deletes a database only once
// nobody has it open, so that tells abandoned work from a live tab's. Unlike a Web Lock, it also works on plain HTTP.

import { keepImages, keys, loadImages, openStore, quietly, read, readGraph, remove, writeGraph } from "./store.js";

const [WORK, RECENT] = ["noiseloom-work/", "noiseloom-recent/"];
/** In sessionStorage: the work of the page that this one replaces, and the recent graph that the tab shows. */
const [LEFT, SHOWN] = ["noiseloom-left", "noiseloom-shown"];
const MOST_RECENT = 12;
/** Work that is found to be abandoned later than this, in milliseconds, waits for the next start. */
const LATEST_OFFER = 30_000;

const newKey = (prefix) => prefix + crypto.getRandomValues(new Uint32Array(2)).join("-");
const own = newKey(WORK);
const abandoned = [];
let lock;
let inherited = "";
let pendingImages = 0;

/** This tab's unsaved work, and whether the browser has it too. */
export const current = { name: "", text: undefined, isKept: true, areImagesKept: true };
export const isAtRisk = () => pendingImages > 0 || (current.text !== undefined && !(current.isKept && current.areImagesKept));

async function keepSafely(key, images) {
  pendingImages++;
  const areKept = await keepImages(key, images);
  pendingImages--;
  return areKept;
}

/** The first promise resolves if a tab is known to have this work, and the second once none has. */
function probe(key) {
  const request = indexedDB.deleteDatabase(key);
  const gone = new Promise((resolve) => (request.onsuccess = request.onerror = resolve));
  return [new Promise((resolve) => (request.onblocked = resolve)), gone];
}

/** A tab that is stalled never answers. Steps are counted, and not time, so that a stall of this tab takes just one. */
async function aWhile() {
  for (let step = 0; step < 10; step++) await new Promise((resolve) => setTimeout(resolve, 100));
}

/** Loads what is stored, and gives the key of what this tab had before a reload. `wake` tells of work that is found later. */
export async function findWork(wake) {
  const [left, before, shown] = [LEFT, "noiseloom-work", SHOWN].map((key) => quietly(() => sessionStorage.getItem(key)));
  quietly(() => sessionStorage.removeItem(LEFT));
  inherited = left ?? "";
  await openStore();
  let deadline = Infinity;
  const offer = async (key) => {
    await loadImages(key);
    if (read(key) === undefined || performance.now() > deadline) return;
    abandoned.push(readGraph(key));
    wake();
  };
  const look = (key) => {
    if (!key.startsWith(WORK)) return key.startsWith(RECENT) || key.startsWith("noiseloom/library/") ? loadImages(key) : undefined;
    // A duplicated tab gets a copy of sessionStorage too, but only a page that has gone has marked its work there.
    if (key === left) return offer(key);
    const [isLive, gone] = quietly(() => probe(key)) ?? [new Promise(() => {}), Promise.resolve()];
    const offered = gone.then(() => offer(key));
    return Promise.race([offered, isLive, aWhile()]);
  };
  await Promise.all(keys().map(look));
  deadline = performance.now() + LATEST_OFFER;
  return (abandoned.some(([key]) => key === before) ? before : shown) ?? undefined;
}

export const abandonedWork = () => abandoned.splice(0);

/** `adopted` is recovered work, which this takes the place of. It throws if the storage does not take it. */
export function keepWork(name, text, images, adopted) {
  Object.assign(current, { name, text, isKept: false });
  lock ??= new Promise((resolve) => (indexedDB.open(own).onsuccess = ({ target }) => resolve(target.result))).catch(() => {});
  writeGraph(own, name, text);
  sessionStorage.setItem("noiseloom-work", own);
  current.isKept = true;
  keepSafely(own, images).then((areKept) => {
    current.areImagesKept = areKept;
    if (areKept && adopted) dropWork(adopted);
  });
}

export function dropWork(key = own) {
  if (key === own) {
    Object.assign(current, { text: undefined, areImagesKept: true });
    lock?.then((database) => database?.close());
    lock = undefined;
  }
  remove(key);
  quietly(() => indexedDB.deleteDatabase(key));
}

export const recentGraphs = () => keys().filter((key) => key.startsWith(RECENT)).map(readGraph).sort((a, b) => b[3] - a[3]);

/** A save takes the place of the recent graph that it began as. It throws if the storage does not take it. */
export function keepRecent(name, text, images, isSaving) {
  const shown = quietly(() => sessionStorage.getItem(SHOWN));
  const isSame = ([key, ownName, ownText]) => ownName === name && (ownText === text || (isSaving && key === shown));
  const key = recentGraphs().find(isSame)?.[0] ?? newKey(RECENT);
  writeGraph(key, name, text);
  sessionStorage.setItem(SHOWN, key);
  // The same file, opened again without its images, must not lose them.
  if (images.length > 0 || isSaving) keepSafely(key, images);
  recentGraphs().slice(MOST_RECENT).forEach(([old]) => remove(old));
}

export const leaveRecent = () => quietly(() => sessionStorage.removeItem(SHOWN));

// A page that is left before it has taken up the last one's work hands that on.
addEventListener("pagehide", () => quietly(() => sessionStorage.setItem(LEFT, current.text === undefined ? inherited : own)));
addEventListener("pageshow", ({ persisted }) => persisted && quietly(() => sessionStorage.removeItem(LEFT)));
