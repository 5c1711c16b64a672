// A logger's text file, put into its series as if it had been pasted.

import { announce } from "./grid.js";

async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return new TextDecoder(isUtf16 ? "utf-16le" : "utf-8").decode(bytes);
}

export function wireSeries(form) {
  form.addEventListener("change", async ({ target }) => {
    if (!target.matches("[data-series]") || !target.files.length) return;
    const box = target.closest(".series").querySelector("textarea");
    box.value = await textOf(target.files[0]);
    announce(box);
    announce(box, "change");
  });
}
