// Unsaved work, in the browser's storage. Its text is in localStorage, which is written at once, and its images are in
// IndexedDB. Each tab holds a lock named after its work for as long as it lives, so work that is not locked is abandoned.

const PREFIX = "noiseloom-work/";
const own = PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
let abandoned = [];
let database;
let keptImages = [];
let areImagesSafe = true;

/** This tab's unsaved work, and whether the browser has it too. */
export const current = { name: "", text: undefined, isKept: true };
export const isAtRisk = () => current.text !== undefined && !(current.isKept && areImagesSafe);

export function quietly(attempt) {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

function inStore(action) {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction("images", "readwrite");
    const request = action(transaction.objectStore("images"));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** Looks for abandoned work. Gives the id of what this tab had before a reload. */
export async function findWork() {
  const before = quietly(() => sessionStorage.getItem("noiseloom-work")) ?? undefined;
  navigator.locks?.request(own, () => new Promise(() => {})).catch(() => {});
  // The page that was reloaded may let go only now.
  if (before) await navigator.locks?.request(before, { signal: AbortSignal.timeout(700) }, () => {}).catch(() => {});
  const held = (await navigator.locks?.query().catch(() => {}))?.held.map((lock) => lock.name) ?? [];
  database = await new Promise((resolve) => {
    const request = indexedDB.open("noiseloom");
    request.onupgradeneeded = () => request.result.createObjectStore("images");
    request.onsuccess = request.onerror = () => resolve(request.result);
  }).catch(() => {});
  const ids = (quietly(() => Object.keys(localStorage)) ?? []).filter((id) => id.startsWith(PREFIX) && !held.includes(id));
  const read = async (id) => {
    const [name, ...lines] = localStorage.getItem(id).split("\n");
    return [id, name, lines.join("\n"), (await inStore((store) => store.get(id)).catch(() => {})) ?? []];
  };
  abandoned = await Promise.all(ids.map(read));
  return before;
}

export const abandonedWork = () => abandoned;

/** Throws if the storage does not take it. */
export function keepWork(name, text, images) {
  Object.assign(current, { name, text, isKept: false });
  if (images.length !== keptImages.length || images.some(([path, file], at) => path !== keptImages[at][0] || file !== keptImages[at][1])) {
    [keptImages, areImagesSafe] = [images, false];
    inStore((store) => store.put(images, own)).then(() => (areImagesSafe = keptImages === images), () => {});
  }
  localStorage.setItem(own, `${name.replaceAll("\n", " ")}\n${text}`);
  sessionStorage.setItem("noiseloom-work", own);
  current.isKept = true;
  // A reload is now to bring back the work, and not the link that it began with.
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

export function dropWork(id = own) {
  if (id === own) [current.text, keptImages, areImagesSafe] = [undefined, [], true];
  quietly(() => localStorage.removeItem(id));
  inStore((store) => store.delete(id)).catch(() => {});
}
