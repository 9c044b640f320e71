// Draws boxes and labelled arrows as SVG.

import { arrange, type Arrow, type Figure, type Point } from "./layout";
import { svg } from "./page";

/** The size of all text in a graph; style.css agrees. */
const fontSize = 12;
export const lineHeight = 16;
const ruler = document.createElement("canvas").getContext("2d");

export function textWidth(text: string, weight: "normal" | "bold" = "normal"): number {
  if (!ruler) return text.length * fontSize;
  ruler.font = `${weight} ${fontSize}px ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(ruler.measureText(text).width);
}

/** Centred lines of text, each with a class of its own. */
export function caption(lines: { text: string; style: string }[]): Figure {
  const width = Math.max(...lines.map(({ text, style }) => textWidth(text, style === "name" ? "bold" : "normal"))) + 8;
  const height = lines.length * lineHeight + 2;
  const texts = lines.map(({ text, style }, index) =>
    svg("text", { class: `centred ${style}`, x: width / 2, y: (index + 0.5) * lineHeight + 1 }, text),
  );
  return { width, height, element: svg("g", { class: "caption" }, svg("rect", { width, height, rx: 3 }), ...texts) };
}

export function drawGraph(title: string, boxes: Map<string, Figure>, arrows: Arrow[]): SVGSVGElement {
  // The library draws loops poorly. Each becomes part of its box, which makes room for it.
  const figures = new Map(
    [...boxes].map(([name, box]) => {
      const loops = arrows.flatMap(({ from, to, label }) => (from === name && to === name && label ? [label] : []));
      return [name, withLoops(box, loops)];
    }),
  );
  const { width, height, nodes, edges } = arrange(
    figures,
    arrows.filter(({ from, to }) => from !== to),
  );
  const labelRows = new Map<number, number>();
  for (const { place } of edges) labelRows.set(place.y, Math.max(place.height, labelRows.get(place.y) ?? 0));

  const outlines = new Map(nodes.map(({ name, place }) => [name, { ...place, ...boxes.get(name) }]));
  const picture = svg(
    "svg",
    { class: "graph", role: "group", "aria-label": title, width, height, viewBox: `0 0 ${width} ${height}` },
    ...edges.map(({ from, to, place }) => {
      // An arrow crosses a row of labels straight, so that it goes through its own and no other.
      const sides = (outlines.get(from)?.y ?? 0) < (outlines.get(to)?.y ?? 0) ? [-1, 1] : [1, -1];
      const bends = place.points.slice(1, -1).flatMap(({ x, y }) => {
        const row = labelRows.get(y);
        return row ? sides.map((side) => ({ x, y: y + side * (row / 2 + 4) })) : [{ x, y }];
      });
      return arrow([border(outlines.get(from), bends[0]), ...bends, border(outlines.get(to), bends.at(-1))]);
    }),
    ...edges.flatMap(({ label, place }) => (label ? [centred(label, place)] : [])),
    ...nodes.map(({ figure, place }) => centred(figure, place)),
  );
  // It shrinks to fit, but only as far as it stays readable.
  picture.style.minWidth = `${Math.round(width * 0.7)}px`;
  return picture;
}

function centred({ element, width, height }: Figure, { x, y }: Point): SVGElement {
  return svg("g", { transform: `translate(${x - width / 2} ${y - height / 2})` }, element);
}

/** The box in the middle, with one loop on its right and the loop's labels stacked beside that. */
function withLoops(box: Figure, labels: Figure[]): Figure {
  if (labels.length === 0) return box;
  const reach = 26;
  const stack = labels.reduce((sum, label) => sum + label.height, 0);
  const width = box.width + 2 * (reach + Math.max(...labels.map((label) => label.width)));
  const height = Math.max(box.height, stack);
  const [x, y] = [(width + box.width) / 2, height / 2];
  const loop = arrow([
    { x, y: y - 6 },
    { x: x + reach - 4, y: y - 16 },
    { x: x + reach - 4, y: y + 16 },
    { x, y: y + 6 },
  ]);
  let top = y - stack / 2;
  const placed = labels.map((label) => {
    top += label.height;
    return centred(label, { x: x + reach + label.width / 2, y: top - label.height / 2 });
  });
  return { width, height, element: svg("g", {}, loop, ...placed, centred(box, { x: width / 2, y })) };
}

/** Where the line from the middle of a box towards a point leaves the box. */
function border(box: (Point & { width: number; height: number }) | undefined, towards: Point | undefined): Point {
  if (!box || !towards) return { x: 0, y: 0 };
  const [dx, dy] = [towards.x - box.x, towards.y - box.y];
  const scale = Math.min(box.width / 2 / Math.abs(dx), box.height / 2 / Math.abs(dy));
  return { x: box.x + dx * scale, y: box.y + dy * scale };
}

/** A line through the points with its corners rounded, and a head at the last. */
function arrow(points: Point[]): SVGElement {
  const at = (index: number) => points.at(index) ?? { x: 0, y: 0 };
  const halfway = (index: number) => `${(at(index).x + at(index + 1).x) / 2} ${(at(index).y + at(index + 1).y) / 2}`;
  const curves = points.slice(1, -1).map(({ x, y }, index) => `Q ${x} ${y} ${halfway(index + 1)}`);
  const [before, tip] = [at(-2), at(-1)];
  const angle = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return svg(
    "g",
    { class: "arrow" },
    svg("path", { d: `M ${at(0).x} ${at(0).y} L ${halfway(0)} ${curves.join(" ")} L ${tip.x} ${tip.y}` }),
    svg("polygon", { points: "0,0 -8,-3.5 -8,3.5", transform: `translate(${tip.x} ${tip.y}) rotate(${angle})` }),
  );
}
