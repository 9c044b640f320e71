// Places boxes and labelled arrows in rows, with few crossings.

import { graphlib, layout } from "@dagrejs/dagre";

export interface Figure {
  width: number;
  height: number;
  /** Drawn with its top left corner at the origin. */
  element: SVGElement;
}

export interface Arrow {
  from: string;
  to: string;
  label?: Figure;
}

export interface Point {
  x: number;
  y: number;
}

/** The library often misses a drawing without crossings, so other orders are tried. The first box stays first. */
export function arrange(boxes: Map<string, Figure>, arrows: Arrow[]) {
  let best = arrangeInOrder(boxes, arrows);
  // A large graph takes long to lay out, and has crossings anyway.
  const attempts = arrows.length <= 16 ? 12 : 0;
  // Seeded, so that one model always gives one picture.
  let seed = 1;
  const shuffled = <T>(items: T[]) =>
    items
      .map((item) => ({ item, key: (seed = (seed * 48271) % 2147483647) }))
      .sort((a, b) => a.key - b.key)
      .map(({ item }) => item);
  for (let attempt = 0; attempt < attempts && best.crossings > 0; attempt++) {
    const entries = [...boxes];
    const other = arrangeInOrder(new Map([...entries.slice(0, 1), ...shuffled(entries.slice(1))]), shuffled(arrows));
    if (other.crossings < best.crossings) best = other;
  }
  return best;
}

function arrangeInOrder(boxes: Map<string, Figure>, arrows: Arrow[]) {
  // The library keeps nodes in plain objects, so a name such as `constructor` cannot be their key.
  const ids = new Map([...boxes.keys()].map((name, index) => [name, `n${index}`]));
  const graph = new graphlib.Graph({ multigraph: true });
  const size = { width: 0, height: 0, nodesep: 24, edgesep: 16, ranksep: 48, marginx: 4, marginy: 4 };
  graph.setGraph(size);
  const nodes = [...boxes].map(([name, figure]) => {
    const place = { x: 0, y: 0, width: figure.width, height: figure.height };
    graph.setNode(ids.get(name) ?? "", place);
    return { name, figure, place };
  });
  const edges = arrows.map(({ from, to, label }, index) => {
    const points: Point[] = [];
    const place = { x: 0, y: 0, width: label?.width ?? 0, height: label?.height ?? 0, labelpos: "c", points };
    graph.setEdge(ids.get(from) ?? "", ids.get(to) ?? "", place, `e${index}`);
    return { from, to, label, place };
  });
  layout(graph);

  const { width, height } = graph.graph() as typeof size;
  // The library fills each row from the right, and people read from the left.
  const points = [...nodes.map(({ place }) => place), ...edges.flatMap(({ place }) => [place, ...place.points])];
  for (const point of new Set(points)) point.x = width - point.x;
  return { width, height, nodes, edges, crossings: crossings(edges.map(({ place }) => place.points)) };
}

function crossings(lines: Point[][]): number {
  const segments = lines.flatMap((line) => line.slice(1).map((end, index) => [line[index] ?? end, end] as const));
  const side = (a: Point, b: Point, c: Point) => Math.sign((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
  const parts = (a: Point, b: Point, c: Point, d: Point) => side(a, b, c) * side(a, b, d) < 0;
  return segments.flatMap(([a, b]) => segments.filter(([c, d]) => parts(a, b, c, d) && parts(c, d, a, b))).length / 2;
}
