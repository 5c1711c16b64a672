// Storing a page, with all that it needs, for field-worker.js to serve.

const CACHE = "soilbench-field";

async function store(cache, address) {
  const response = await fetch(address, { cache: "no-cache" });
  if (response.ok && !response.redirected) await cache.put(address, response);
}

/** False where the browser will not: a service worker needs HTTPS, or localhost. */
export async function keepForOffline(workerAddress, pages) {
  try {
    await navigator.serviceWorker.register(workerAddress);
    await navigator.serviceWorker.ready;
    const cache = await caches.open(CACHE);
    const parts = performance.getEntriesByType("resource").filter((part) => part.initiatorType !== "fetch");
    for (const address of new Set([...pages, ...parts.map((part) => part.name)])) await store(cache, address);
    return true;
  } catch {
    return false;
  }
}

/** The pages are of the person who was signed in. */
export const forgetOffline = () => window.caches?.delete(CACHE);
