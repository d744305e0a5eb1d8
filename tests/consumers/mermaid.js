// The graph comes from Mermaid's parser, and the labels from the picture that it renders.
import { answer, shownText } from "./browser.js";

const { default: mermaid } = await import("mermaid");
mermaid.initialize({ startOnLoad: false, layout: "dagre" });

await answer(async (source) => {
  const page = document.createElement("div");
  page.innerHTML = (await mermaid.render("picture", source)).svg;
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(source);
  const label = (selector) => shownText(page.querySelector(selector) ?? document.createElement("p"));
  return {
    markup: [...page.querySelectorAll("foreignObject :not(div, span, p, br), a")].map((found) => found.tagName),
    nodes: [...db.getVertices().values()].map((node) => ({
      id: node.id,
      shape: node.type,
      text: label(`.node[id*="flowchart-${node.id}-"] .nodeLabel`),
    })),
    edges: db.getEdges().map((edge) => ({
      source: edge.start,
      target: edge.end,
      text: edge.start === edge.end ? null : label(`.label[data-id="${edge.id}"]`),
    })),
  };
});
