// The picture of a configuration: its instances with their state at one step, and their links.

import type { Fact, Instance } from "../protocol";
import { caption, drawGraph, lineHeight, textWidth } from "./graph";
import type { Arrow, Figure } from "./layout";
import { svg } from "./page";
import { type Row, stateAfter } from "./timeline";

const padding = 8;
const headerHeight = 24;

/** The picture after the row at `index`. Boxes are as wide as any step needs, so they never move. */
export function drawInstances(instances: Instance[], rows: Row[], index: number, last: Fact[]): SVGSVGElement {
  const state = stateAfter(rows, index, last);
  const row = rows[index];

  function box({ name, class: type, params }: Instance): Figure {
    const values = [...params.map(({ field, value }) => [field, value] as const), ...(state.get(name) ?? [])];
    const updates = rows.flatMap((each) => each.updates).filter((update) => update.instance === name);
    const texts = [
      ...values.map(([field, value]) => `${field} = ${value}`),
      ...updates.flatMap(({ field, from, to }) => [`${field} = ${from ?? ""}`, `${field} = ${to}`]),
    ];
    const width =
      2 * padding +
      Math.max(textWidth(name, "bold") + textWidth(` : ${type}`), ...texts.map((text) => textWidth(text)));
    const height = headerHeight + (values.length > 0 ? values.length * lineHeight + padding : 0);
    const lines = values.flatMap(([field, value], line) => {
      const y = headerHeight + padding / 2 + line * lineHeight;
      const changed = row?.updates.some((update) => update.instance === name && update.field === field);
      return [
        ...(changed ? [svg("rect", { class: "changed", x: 2, y, width: width - 4, height: lineHeight })] : []),
        svg("text", { x: padding, y: y + lineHeight / 2 }, `${field} = ${value}`),
      ];
    });
    const element = svg(
      "g",
      { class: row?.step?.instance === name ? "box instance acting" : "box instance" },
      svg("rect", { width, height, rx: 4 }),
      svg(
        "text",
        { x: padding, y: headerHeight / 2 },
        svg("tspan", { class: "name" }, name),
        svg("tspan", { class: "faint" }, ` : ${type}`),
      ),
      ...(values.length > 0 ? [svg("line", { x1: 0, x2: width, y1: headerHeight, y2: headerHeight })] : []),
      ...lines,
    );
    return { width, height, element };
  }

  const boxes = new Map(instances.map((instance) => [instance.name, box(instance)]));
  const arrows = instances.flatMap(links).filter(({ to }) => boxes.has(to));
  return drawGraph("Instances and their links", boxes, arrows);
}

/** One arrow to each instance that this one refers to, with the names of all the fields that do. */
function links({ name, links }: Instance): Arrow[] {
  return [...new Set(links.flatMap((link) => link.targets))].map((to) => {
    const fields = links.filter((link) => link.targets.includes(to)).map((link) => link.field);
    return { from: name, to, label: caption([{ text: fields.join(", "), style: "faint" }]) };
  });
}
