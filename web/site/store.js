// The browser's storage. Text is in localStorage, which is written at once, and the images that go with it are in
// IndexedDB, under the same key.

const TIME = "noiseloom-time/";
/** Pairs of a path and a file, by key. */
const images = new Map();
/** The outcome of the last write of each. */
const writes = new Map();
let database;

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

/** Resolves to whether the browser has them. */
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

/** Throws if the storage does not take it. */
export function writeGraph(key, name, text) {
  write(key, `${name.replaceAll("\n", " ")}\n${text}`);
  quietly(() => write(TIME + key, String(Date.now())));
}

/** A graph's key, name, text and time. */
export function readGraph(key) {
  const [name, ...lines] = (read(key) ?? "").split("\n");
  return [key, name, lines.join("\n"), Number(read(TIME + key) ?? 0)];
}
