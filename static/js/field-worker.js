// Keeps the field test page within reach where there is no signal. The network is always asked first.

const CACHE = "soilbench-field";
const PATIENCE_MS = 4000; // a weak signal is worse than none

async function fromNetwork(request) {
  const response = await fetch(request);
  if (response.status >= 500) throw new Error("The server is not answering.");
  return response;
}

async function answer(request) {
  const kept = await caches.match(request, { cacheName: CACHE, ignoreVary: true });
  if (!kept) return fetch(request);
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fromNetwork(request).catch(() => kept), late]);
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const isBeingStored = event.request.destination === ""; // by offline.js, which wants nothing but the latest
  if (event.request.method === "GET" && !isBeingStored) event.respondWith(answer(event.request));
});
