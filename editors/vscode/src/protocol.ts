// The server's own messages, as docs/protocol.md describes them. The webviews share these types.

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface Location {
  uri: string;
  range: Range;
}

export interface Target {
  uri: string;
  position?: Position;
  subject?: string;
}

export const verdicts = ["proved", "failed", "violated", "blocked", "unknown", "running", "stale"] as const;
export type Verdict = (typeof verdicts)[number];

export interface Claim {
  name: string;
  subject: string;
  nameRange: Range;
  status: Verdict;
  label: string;
  hasRun: boolean;
}

export interface Status {
  uri: string;
  version: number;
  /** A server of release 0.1.0 sends none. */
  sources?: { uri: string; version: number | null }[];
  state: "invalid" | "fragment" | "stale" | "running" | "done";
  summary: string;
  ok: boolean;
  claims: Claim[];
}

export type DocumentKind = "obligation" | "contract" | "lemmas";

export interface GeneratedDocument {
  name: string;
  languageId: string;
  text: string;
  subject: string | null;
}

export interface Fact {
  /** Empty where `field` is an expression, such as `duration(monitor1.hot)`. */
  instance: string;
  field: string;
  value: string;
}

export interface Change {
  instance: string;
  field: string;
  from: string;
  to: string;
}

export interface Step {
  kind: "transition" | "stutter" | "phase-change" | "new-cycle";
  phase: string;
  instance: string | null;
  description: string;
  changes: Change[];
}

export interface Instance {
  name: string;
  class: string;
  params: { field: string; value: string }[];
  links: { field: string; targets: string[] }[];
}

export interface Violation {
  formula: string;
  given: string[];
  values: Fact[];
}

/** A transition of the scheduler that is not enabled, and the part of its guard that is false. */
export interface ClosedExit {
  transition: string;
  needs: string;
}

export type Outcome =
  | { kind: "violation" | "reached" }
  | { kind: "deadline"; trigger: string; since: number }
  | { kind: "loop"; trigger: string; since: number; from: number }
  | { kind: "stuck"; phase: string; exits: ClosedExit[] }
  | { kind: "circle"; phase: string; exits: ClosedExit[]; transitions: string[]; after: number };

export interface Cycle {
  number: number;
  inputs: Fact[];
  steps: Step[];
}

export interface Run {
  configuration: string;
  instances: Instance[];
  initial: Fact[];
  cycles: Cycle[];
  violation: Violation;
  /** A server of release 0.1.0 sends none. */
  outcome?: Outcome;
}

export interface Counterexample {
  instances: Instance[];
  phase: string;
  before: Fact[];
  step: Step | null;
  /** In place of `step`: a whole cycle from the state `before`, which ends another. */
  cycle?: Cycle;
  violation: Violation;
}

export interface Failure {
  claim: string;
  subject: string;
  run: Run | null;
  counterexample: Counterexample | null;
  /** Of the steps' transitions, in order. */
  locations: (Location | null)[];
  violationLocation: Location | null;
}

export interface Transition {
  name: string;
  from: string;
  to: string;
  phase: string | null;
  guard: string;
  effect: string;
  location: Location;
}

export interface Diagram {
  name: string;
  kind: "class" | "scheduler";
  location: Location;
  states: { name: string; initial: boolean; final: boolean }[];
  transitions: Transition[];
}

export interface Requests {
  "sra/document": [Target & { kind: DocumentKind }, GeneratedDocument];
  "sra/run": [Target, Failure];
  "sra/diagrams": [Target, { diagrams: Diagram[] }];
  "workspace/executeCommand": [{ command: string; arguments: object[] }, unknown];
}

/** From the extension to a webview: what to show, and why that is out of date if it is. */
export interface ToView<Content> {
  content: Content | undefined;
  outdated?: string;
}

export type FromView = { ready: true } | { reveal: Location } | { copy: string };
