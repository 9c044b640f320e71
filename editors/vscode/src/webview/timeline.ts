// A run or a counterexample as rows of a table, each with the state that it leaves.

import type { Counterexample, Fact, Failure, Location, Outcome, Run, Step } from "../protocol";

export interface Update {
  instance: string;
  field: string;
  /** Missing where the row gives a field its first value. */
  from?: string;
  to: string;
}

export interface Row {
  /** Set on the row that opens a cycle. */
  heading?: { title: string; text: string };
  step?: Step;
  location?: Location | null;
  /** Of the last step so far, counted from 1. */
  number?: number;
  updates: Update[];
  /** Whether it is part of what repeats for ever. */
  loops?: boolean;
}

/** For each instance, the value of each field. */
export type State = Map<string, Map<string, string>>;

export function rowsOf({ run, counterexample, locations }: Failure): Row[] {
  const rows = run ? runRows(run) : counterexample ? counterexampleRows(counterexample) : [];
  let steps = 0;
  for (const row of rows) {
    if (row.step) row.location = locations[steps++];
    row.number = steps;
  }
  return run ? shortened(rows, run) : rows;
}

/** A run of more cycles than this shows only those near its ends and its landmarks. */
const mostCycles = 200;
const nearCycles = 20;

/** Each stretch of cycles that is left out becomes one row, with all that it changes. */
function shortened(rows: Row[], { cycles: { length }, outcome }: Run): Row[] {
  if (length <= mostCycles) return rows;
  const anchors = [1, length];
  if (outcome && "since" in outcome) anchors.push(outcome.since);
  if (outcome?.kind === "loop") anchors.push(outcome.from);
  const shown: Row[] = [];
  const changes = new Map<string, Update>();
  let cycle = 0;
  let first: number | undefined;
  for (const row of rows) {
    if (row.heading) cycle++;
    if (anchors.every((anchor) => Math.abs(anchor - cycle) >= nearCycles)) {
      first ??= cycle;
      for (const update of row.updates) {
        const key = `${update.instance}.${update.field}`;
        changes.set(key, { ...update, from: changes.get(key)?.from ?? update.from });
      }
      continue;
    }
    if (first !== undefined) {
      const heading = { title: `Cycles ${first} to ${cycle - 1}`, text: "in short" };
      const updates = [...changes.values()].filter(({ from, to }) => from !== to);
      shown.push({ heading, updates, loops: shown.at(-1)?.loops });
      changes.clear();
      first = undefined;
    }
    shown.push(row);
  }
  return shown;
}

function given({ instance, field, value }: Fact): Update {
  return { instance, field, to: value };
}

function stepRow(step: Step): Row {
  return { step, updates: step.changes };
}

function runRows({ initial, cycles, outcome }: Run): Row[] {
  return cycles.flatMap(({ number, inputs, steps }, index) => {
    const before = cycles[index - 1]?.inputs;
    const updates = before
      ? inputs.flatMap((input) => {
          const from = before.find((old) => old.instance === input.instance && old.field === input.field)?.value;
          return from === input.value ? [] : [{ ...given(input), from }];
        })
      : [...initial, ...inputs].map(given);
    const text = updates.length === 0 ? "starts" : before ? "starts with new inputs" : "starts with";
    const landmark = landmarkAt(number, outcome);
    const remark = !landmark ? text : updates.length === 0 ? landmark : `${landmark}, and ${text}`;
    const heading = { title: `Cycle ${number}`, text: remark };
    const loops = outcome?.kind === "loop" && number >= outcome.from;
    const circlesFrom = outcome?.kind === "circle" && number === cycles.length ? outcome.after : Infinity;
    const rows = steps.map((step, at) => ({ ...stepRow(step), loops: loops || at >= circlesFrom }));
    return [{ heading, updates, loops }, ...rows];
  });
}

/** What the outcome has to say of a cycle, if anything. */
function landmarkAt(cycle: number, outcome: Outcome | undefined): string {
  const waits = outcome && "since" in outcome && outcome.since === cycle;
  const loops = outcome?.kind === "loop" && outcome.from === cycle;
  if (waits && loops) return "begins the wait and the loop";
  return waits ? "begins the wait" : loops ? "begins the loop" : "";
}

function counterexampleRows({ phase, before, step, cycle }: Counterexample): Row[] {
  const heading = { title: step || cycle ? "Before" : "State", text: `the phase is ${phase}` };
  const state = { heading, updates: before.map(given) };
  if (!cycle) return [state, ...(step ? [stepRow(step)] : [])];
  const text = cycle.inputs.length === 0 ? "starts" : "starts with";
  const start = { heading: { title: "Next cycle", text }, updates: cycle.inputs.map(given) };
  return [state, start, ...cycle.steps.map(stepRow)];
}

/**
 * The state after the row at `index`, of the fields that the rows or the violation mention. Before a
 * field's first change it has the value that it changes from; one that never changes has its last.
 */
export function stateAfter(rows: Row[], index: number, last: Fact[]): State {
  const state: State = new Map();
  const fields = (instance: string) => state.get(instance) ?? state.set(instance, new Map()).get(instance);
  rows.forEach(({ updates }, at) => {
    for (const { instance, field, from, to } of updates) {
      if (at <= index) fields(instance)?.set(field, to);
      else if (!fields(instance)?.has(field)) fields(instance)?.set(field, from ?? to);
    }
  });
  for (const { instance, field, value } of last) {
    if (!fields(instance)?.has(field)) fields(instance)?.set(field, value);
  }
  return state;
}
