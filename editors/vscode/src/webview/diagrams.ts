// The preview: each class's state machine, and the scheduler.

import type { Diagram, Transition } from "../protocol";
import { caption, drawGraph, textWidth } from "./graph";
import type { Arrow, Figure } from "./layout";
import { html, linked, mount, svg } from "./page";

/** No location can have this name. */
const start = "";

/** A guard in at most three short lines. The tooltip has all of it. */
function guardLines(guard: string): string[] {
  const lines = `[${guard}]`.match(/\S.{0,23}(?=\s|$)|\S{24}/gu) ?? [];
  return lines.length > 3 ? [...lines.slice(0, 2), `${lines[2] ?? ""} …]`] : lines;
}

function stateBox({ name, final }: Diagram["states"][number]): Figure {
  const [width, height] = [Math.max(64, textWidth(name, "bold") + 28), 30];
  const element = svg(
    "g",
    { class: "box state" },
    svg("rect", { width, height, rx: 8 }),
    ...(final ? [svg("rect", { x: 3, y: 3, width: width - 6, height: height - 6, rx: 5 })] : []),
    svg("text", { class: "centred name", x: width / 2, y: height / 2 }, name),
  );
  return { width, height, element };
}

function label(transition: Transition, all: Transition[]): Figure {
  const { name, from, phase, guard, effect, location } = transition;
  // A class's transitions from one location in one phase are tried in order. The scheduler's are not.
  const rivals = all.filter((other) => phase !== null && other.from === from && other.phase === phase);
  const rank = rivals.length > 1 ? `${rivals.indexOf(transition) + 1}. ` : "";
  const figure = caption([
    { text: rank + name, style: "name" },
    ...(guard === "true" ? [] : guardLines(guard).map((text) => ({ text, style: "guard" }))),
    ...(phase === null ? [] : [{ text: `in ${phase}`, style: "faint" }]),
  ]);
  figure.element.append(svg("title", {}, `${name}\nwhen ${guard}${effect && `\ndo ${effect}`}`));
  linked(figure.element, location);
  return figure;
}

function section({ name, kind, location, states, transitions }: Diagram): HTMLElement {
  // The layout starts from the first box.
  const boxes = new Map<string, Figure>();
  const initial = states.filter((state) => state.initial);
  if (initial.length > 0) {
    boxes.set(start, { width: 10, height: 10, element: svg("circle", { class: "start", cx: 5, cy: 5, r: 5 }) });
  }
  for (const state of states) boxes.set(state.name, stateBox(state));
  const arrows: Arrow[] = [
    ...initial.map((state) => ({ from: start, to: state.name })),
    ...transitions.map((each) => ({ from: each.from, to: each.to, label: label(each, transitions) })),
  ];
  const title = kind === "class" ? name : "Scheduler";
  const picture = html("div", { class: "scroll" }, drawGraph(title, boxes, arrows));
  return html("section", { class: "diagram" }, html("h2", {}, linked(html("span", {}, title), location)), picture);
}

mount((diagrams: Diagram[]) =>
  diagrams.length > 0
    ? [html("div", { class: "diagrams" }, ...diagrams.map(section))]
    : [html("p", {}, "This model has no class or scheduler yet.")],
);
