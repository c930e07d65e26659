// Stores unsaved work and recent graphs, and decides which of them to restore after a reload.
//
// A tab with unsaved work holds open an empty IndexedDB database, named after the key of that work, as a lock. The
// browser deletes a database only when no tab has it open, so trying to delete it shows whether the work is abandoned.
// Unlike a Web Lock, this also works over plain HTTP.

import { keepImages, keys, loadImages, openStore, quietly, read, readGraph, remove, writeGraph } from "./store.js";

const [WORK, RECENT] = ["noiseloom-work/", "noiseloom-recent/"];
/**
 * Keys in sessionStorage. LEFT names the unsaved work that the previous page in this tab left behind, and SHOWN names
 * the recent graph that the tab shows.
 */
const [LEFT, SHOWN] = ["noiseloom-left", "noiseloom-shown"];
const MOST_RECENT = 12;
/** Abandoned work that is found more than this many milliseconds after startup is not offered until the next start. */
const LATEST_OFFER = 30_000;

const newKey = (prefix) => prefix + crypto.getRandomValues(new Uint32Array(2)).join("-");
const own = newKey(WORK);
const abandoned = [];
let lock;
let inherited = "";
let pendingImages = 0;

/** This tab's unsaved work, and whether its text and its images have reached the browser's storage. */
export const current = { name: "", text: undefined, isKept: true, areImagesKept: true };
/** Returns whether closing the tab would lose work. */
export const isAtRisk = () => pendingImages > 0 || (current.text !== undefined && !(current.isKept && current.areImagesKept));

async function keepSafely(key, images) {
  pendingImages++;
  const areKept = await keepImages(key, images);
  pendingImages--;
  return areKept;
}

/**
 * Tests the lock on `key`. Returns two promises: the first resolves if another tab holds the lock, and the second once
 * no tab does.
 */
function probe(key) {
  const request = indexedDB.deleteDatabase(key);
  const gone = new Promise((resolve) => (request.onsuccess = request.onerror = resolve));
  return [new Promise((resolve) => (request.onblocked = resolve)), gone];
}

/**
 * Waits about a second, as a timeout for a frozen tab that never answers a probe. It counts short steps and not elapsed
 * time, so that a stall of this tab uses up only one step.
 */
async function aWhile() {
  for (let step = 0; step < 10; step++) await new Promise((resolve) => setTimeout(resolve, 100));
}

/**
 * Loads the stored images and looks for abandoned work. Resolves to the key of what this tab showed before a reload.
 * `wake` is called whenever abandoned work is found, which can be after that.
 */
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
    // The previous page in this tab has gone, so its work needs no probe. A duplicated tab also inherits
    // sessionStorage, but LEFT is set only when a page unloads, so it never names a live tab's work.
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

/**
 * Stores this tab's unsaved work. `adopted` is the key of a recovered copy, which is deleted once the work is safely
 * stored. Throws if the storage is full or turned off.
 */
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

/**
 * Adds a graph to the recent graphs. Saving under the same name replaces the entry that the graph was opened from.
 * Throws if the storage is full or turned off.
 */
export function keepRecent(name, text, images, isSaving) {
  const shown = quietly(() => sessionStorage.getItem(SHOWN));
  const isSame = ([key, ownName, ownText]) => ownName === name && (ownText === text || (isSaving && key === shown));
  const key = recentGraphs().find(isSame)?.[0] ?? newKey(RECENT);
  writeGraph(key, name, text);
  sessionStorage.setItem(SHOWN, key);
  // If the same file is opened again without its images, keep the images that are already stored.
  if (images.length > 0 || isSaving) keepSafely(key, images);
  recentGraphs().slice(MOST_RECENT).forEach(([old]) => remove(old));
}

export const leaveRecent = () => quietly(() => sessionStorage.removeItem(SHOWN));

// Tell the next page in this tab which work to restore. A page with no unsaved work passes on the key that it
// inherited, since it may be unloading before it has restored that work.
addEventListener("pagehide", () => quietly(() => sessionStorage.setItem(LEFT, current.text === undefined ? inherited : own)));
addEventListener("pageshow", ({ persisted }) => persisted && quietly(() => sessionStorage.removeItem(LEFT)));
