// Enough of a browser for the consumers to run in Node, and the way that the tests call them.
import { readFileSync } from "node:fs";
import { JSDOM } from "jsdom";

const { window } = new JSDOM("<!doctype html><body></body>", { pretendToBeVisual: true });
globalThis.window = window;
for (const name of Object.getOwnPropertyNames(window)) {
  if (!(name in globalThis) && !/Storage$/.test(name)) globalThis[name] = window[name];
}

// jsdom lays nothing out, so every text gets a made-up size.
window.SVGElement.prototype.getBBox = () => ({ x: 0, y: 0, width: 60, height: 20 });
window.SVGElement.prototype.getComputedTextLength = () => 60;
window.HTMLCanvasElement.prototype.getContext = () => ({ measureText: (text) => ({ width: 7 * text.length }) });

/** The text that an element shows, with a line break for each `<br>`. */
export function shownText(element) {
  for (const br of element.querySelectorAll("br")) br.replaceWith("\n");
  return element.textContent;
}

/** Reads a JSON list of files' contents from standard input, and prints a JSON list of what `read` makes of each. */
export async function answer(read) {
  const results = [];
  for (const content of JSON.parse(readFileSync(0, "utf8"))) results.push(await read(content));
  process.stdout.write(JSON.stringify(results), () => process.exit(0));
}
