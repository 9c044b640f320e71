// The run view: why a claim fails or how it is reached, as a table of steps beside a picture of the instances.

import type { Failure, Run, Violation } from "../protocol";
import { drawInstances } from "./instances";
import { type Child, html, linked, mount, send } from "./page";
import { type Row, rowsOf, type Update } from "./timeline";

/** What a run shows of its claim, and how. */
function story({ outcome = { kind: "violation" }, cycles: { length } }: Run): [verdict: string, ...how: Child[]] {
  const last = length === 1 ? "its first cycle" : `cycle ${length}`;
  const code = (text: string) => html("code", {}, text);
  switch (outcome.kind) {
    case "violation":
      return ["is violated", `This run starts in the initial state and breaks it in ${last}.`];
    case "reached":
      return ["is reached", `This run starts in the initial state and gets there at the end of ${last}.`];
    case "deadline": {
      const wait = ` holds in cycle ${outcome.since}, and the deadline passes at the end of cycle ${length}.`;
      return ["misses its deadline", code(outcome.trigger), wait];
    }
    case "loop": {
      const loop = outcome.from === length ? `Cycle ${length}` : `Cycles ${outcome.from} to ${length}`;
      const wait = ` holds in cycle ${outcome.since}. ${loop} can then repeat for ever.`;
      return ["can wait for ever", code(outcome.trigger), wait];
    }
    case "stuck":
      return ["is violated", "The scheduler is stuck in phase ", code(outcome.phase), ` of ${last}.`];
    case "circle":
      return ["is violated", "The scheduler can take ", code(outcome.transitions.join(", ")), ` for ever in ${last}.`];
  }
}

function heading({ claim, run, counterexample }: Failure): Child[] {
  const name = html("code", {}, claim);
  if (run) {
    const [verdict, ...how] = story(run);
    return [html("h1", {}, name, ` ${verdict}`), html("p", {}, ...how)];
  }
  if (counterexample?.cycle) {
    const what = "This cycle breaks it, from a state that no run is known to reach.";
    return [
      html("h1", {}, name, " is open"),
      html(
        "p",
        {},
        `${what} If no cycle can end in that state, say why in one more `,
        html("code", {}, "property"),
        ".",
      ),
    ];
  }
  const what = counterexample?.step ? "This step breaks it, from a state" : "It is false in this state, one";
  return [
    html("h1", {}, name, " is not proved"),
    html("p", {}, `${what} that the invariants allow. If the system never gets there, add an invariant that says why.`),
  ];
}

function violationBox({ formula, given, values }: Violation, failure: Failure): HTMLElement {
  const entry = (term: string, code: HTMLElement) => [html("dt", {}, term), html("dd", {}, code)];
  const entries = (first: string, texts: string[]) =>
    texts.flatMap((text, index) => entry(index === 0 ? first : "and", html("code", {}, text)));
  const outcome = failure.run?.outcome;
  const isReached = outcome?.kind === "reached";
  const title = isReached ? "True in the end:" : outcome?.kind === "loop" ? "Never true:" : "False in the end:";
  // The picture has the fields of instances.
  const others = values.filter((fact) => fact.instance === "").map(({ field, value }) => `${field} = ${value}`);
  const exits = outcome && "exits" in outcome ? outcome.exits : [];
  return html(
    "dl",
    { class: isReached ? "violation reached" : "violation" },
    ...entry(title, linked(html("code", {}, formula), failure.violationLocation)),
    ...entries("with", others),
    ...entries("although", given),
    ...exits.flatMap(({ transition, needs }) => entry(`${transition} needs`, html("code", {}, needs))),
  );
}

function updateLine({ instance, field, from, to }: Update, actor: string | null | undefined): HTMLElement {
  const name = instance === actor || instance === "" ? field : `${instance}.${field}`;
  const before = from === undefined ? [`${name} = `] : [`${name}: `, html("del", {}, from), " → "];
  return html("div", { class: "update" }, ...before, html("mark", {}, to));
}

function tableRow({ heading, step, location, number, updates, loops }: Row): HTMLTableRowElement {
  const loop = loops ? " loop" : "";
  const changes = updates.map((update) => updateLine(update, step?.instance));
  if (!step) {
    const what = html("td", {}, heading?.text ?? "", ...changes);
    return html("tr", { class: `cycle${loop}` }, html("th", { colspan: 2, scope: "row" }, heading?.title ?? ""), what);
  }
  return html(
    "tr",
    { class: step.kind + loop },
    html("td", { class: "faint" }, String(number)),
    html("td", { class: "faint" }, step.phase),
    html("td", {}, linked(html("span", {}, step.description), location), ...changes),
  );
}

/** A table in which one row is selected, by mouse or arrow keys; at first it is the last. */
function table(rows: Row[], onSelect: (index: number) => void): HTMLTableElement {
  const elements = rows.map(tableRow);
  function select(index: number): void {
    elements.forEach((element, at) => {
      element.setAttribute("aria-selected", String(at === index));
      element.tabIndex = at === index ? 0 : -1;
    });
    onSelect(index);
  }
  elements.forEach((element, index) => {
    element.addEventListener("focusin", () => select(index));
    element.addEventListener("keydown", (event) => {
      const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (move === undefined) return;
      event.preventDefault();
      elements[index + move]?.focus();
    });
  });
  select(rows.length - 1);
  const titles = ["#", "Phase", "Step, and what it changed"].map((title) => html("th", { scope: "col" }, title));
  return html("table", { role: "grid" }, html("thead", {}, html("tr", {}, ...titles)), html("tbody", {}, ...elements));
}

function configuration(text: string): HTMLElement {
  const button = html("button", {}, "Copy");
  button.addEventListener("click", () => {
    send({ copy: text });
    button.textContent = "Copied";
  });
  return html("section", {}, html("h2", {}, "Configuration ", button), html("pre", {}, text));
}

mount((failure: Failure) => {
  const shown = failure.run ?? failure.counterexample;
  if (!shown) return [];
  const rows = rowsOf(failure);
  const picture = html("figure");
  const steps = table(rows, (index) => {
    const row = rows[index];
    const when = row?.step ? `After step ${String(row.number)}` : (row?.heading?.title ?? "");
    const instances = drawInstances(shown.instances, rows, index, shown.violation.values);
    picture.replaceChildren(html("figcaption", {}, when), instances);
  });
  return [
    ...heading(failure),
    violationBox(shown.violation, failure),
    html("div", { class: "run" }, html("div", { class: "scroll" }, steps), picture),
    ...(failure.run ? [configuration(failure.run.configuration)] : []),
  ];
});
