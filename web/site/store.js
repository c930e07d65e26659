// Wraps the browser's storage. Text goes in localStorage, whose writes are synchronous. The images that belong to a
// text go in IndexedDB, under the same key.

const TIME = "noiseloom-time/";
/** A cache of the stored images, as `[path, file bytes]` pairs for each key. */
const images = new Map();
/** For each key, a promise of whether the last write of its images succeeded. */
const writes = new Map();
let database;

/** Returns the result of `attempt`, or undefined if it throws, as it may when storage is turned off. */
export function quietly(attempt) {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

export const keys = () => quietly(() => Object.keys(localStorage)) ?? [];
export const read = (key) => quietly(() => localStorage.getItem(key)) ?? undefined;
export const write = (key, text) => localStorage.setItem(key, text);
export const imagesOf = (key) => images.get(key) ?? [];

function inStore(action) {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction("images", "readwrite");
    const request = action(transaction.objectStore("images"));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

export async function openStore() {
  database = await new Promise((resolve) => {
    const request = indexedDB.open("noiseloom");
    request.onupgradeneeded = () => request.result.createObjectStore("images");
    request.onsuccess = request.onerror = () => resolve(request.result);
  }).catch(() => {});
}

export async function loadImages(key) {
  images.set(key, (await inStore((store) => store.get(key)).catch(() => {})) ?? []);
}

/** Stores the images for a key, unless they are unchanged. Resolves to whether they are stored. */
export async function keepImages(key, files) {
  const known = imagesOf(key);
  if (files.length === known.length && files.every(([path, file], at) => path === known[at][0] && file === known[at][1])) {
    return writes.get(key) ?? true;
  }
  images.set(key, files);
  writes.set(key, inStore((store) => store.put(files, key)).then(() => true, () => false));
  return writes.get(key);
}

export function remove(key) {
  images.delete(key);
  writes.delete(key);
  quietly(() => [key, TIME + key].forEach((own) => localStorage.removeItem(own)));
  inStore((store) => store.delete(key)).catch(() => {});
}

/** Stores a graph's name and text, with the current time. Throws if the storage is full or turned off. */
export function writeGraph(key, name, text) {
  write(key, `${name.replaceAll("\n", " ")}\n${text}`);
  quietly(() => write(TIME + key, String(Date.now())));
}

/** Returns `[key, name, text, time]` for a stored graph. */
export function readGraph(key) {
  const [name, ...lines] = (read(key) ?? "").split("\n");
  return [key, name, lines.join("\n"), Number(read(TIME + key) ?? 0)];
}
