// Excalidraw restores the scene and draws it. The graph is read from the copy that it embeds in the picture.
import { inflateSync } from "node:zlib";
import { answer } from "./browser.js";

globalThis.FontFace = class {};
const { exportToSvg } = await import("@excalidraw/utils");

await answer(async (content) => {
  const scene = JSON.parse(content);
  const appState = { ...scene.appState, exportEmbedScene: true };
  const svg = await exportToSvg({ data: { ...scene, appState }, config: { skipInliningFonts: true } });
  const [, payload] = svg.outerHTML.match(/payload-start -->\s*(.+?)\s*<!-- payload-end/s);
  const { encoded } = JSON.parse(Buffer.from(payload, "base64").toString("latin1"));
  const { elements } = JSON.parse(inflateSync(Buffer.from(encoded, "latin1")).toString());
  const byId = new Map(elements.map((element) => [element.id, element]));
  const bound = (element, type) => (element.boundElements ?? []).filter((other) => other.type === type);
  const text = (element) => bound(element, "text").map(({ id }) => byId.get(id).originalText).join("");
  // A binding holds only if both sides know of it.
  const end = (arrow, binding) =>
    binding && bound(byId.get(binding.elementId), "arrow").some(({ id }) => id === arrow.id) ? binding.elementId : null;
  return {
    count: elements.length,
    nodes: elements
      .filter(({ type }) => ["rectangle", "diamond", "ellipse"].includes(type))
      .map((node) => ({ id: node.id, text: text(node) })),
    edges: elements
      .filter(({ type }) => type === "arrow")
      .map((arrow) => ({ source: end(arrow, arrow.startBinding), target: end(arrow, arrow.endBinding), text: text(arrow) })),
    shown: [...svg.querySelectorAll("text")].map((line) => line.textContent),
    svg: svg.outerHTML,
  };
});
