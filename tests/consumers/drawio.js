// maxGraph, the successor of the library that draw.io is built on, loads the file and routes its connectors.
import { inflateRawSync } from "node:zlib";
import { answer } from "./browser.js";

const { Graph, ModelXmlSerializer, StencilShape, StencilShapeRegistry } = await import("@maxgraph/core");
const parse = (xml) => new DOMParser().parseFromString(xml, "text/xml");

await answer((content) => {
  // Unpacking a stencil is draw.io's part; maxGraph draws it.
  for (const [name, packed] of content.matchAll(/stencil\(([\w+/=]+)\)/g)) {
    const xml = decodeURIComponent(inflateRawSync(Buffer.from(packed, "base64")).toString());
    StencilShapeRegistry.add(name, new StencilShape(parse(xml).documentElement));
  }
  const container = document.createElement("div");
  const graph = new Graph(container, undefined, []);
  const model = parse(content).querySelector("mxGraphModel");
  new ModelXmlSerializer(graph.getDataModel()).import(new XMLSerializer().serializeToString(model));
  const state = (cell) => graph.getView().getState(cell);
  const box = (cell) => (({ x, y, width, height }) => [x, y, x + width, y + height])(state(cell));
  const common = (cell) => ({
    id: cell.id,
    text: cell.value ?? "",
    html: Boolean(cell.style.html),
    stencil: Boolean(state(cell).shape.stencil),
    children: cell.getChildren().map(box),
  });
  const layer = graph.getDataModel().getCell("1");
  return {
    nodes: layer.getChildVertices().filter((cell) => Number(cell.connectable)).map((cell) => ({ ...common(cell), box: box(cell) })),
    notes: layer.getChildVertices().filter((cell) => !Number(cell.connectable)).map(common),
    edges: layer.getChildEdges().map((cell) => ({
      ...common(cell),
      source: cell.source?.id ?? null,
      target: cell.target?.id ?? null,
      points: state(cell).absolutePoints.map(({ x, y }) => [x, y]),
    })),
    svg: container.innerHTML,
  };
});
