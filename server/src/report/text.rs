//! Counterexamples and runs as plain text.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::fold::{Part, fold};
use super::outcome::{ClosedExit, Outcome};
use super::trace::{
    Change, Counterexample, Cycle, Fact, Instance, Link, Run, Step, StepKind, Violation,
};
use crate::syntax::phrase::{count, listed};

impl Display for Fact {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.subject(), self.value)
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}: {} -> {}", self.instance, self.field, self.from, self.to)
    }
}

impl Display for Link {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (open, close) = match self.set {
            true => ("{", "}"),
            false if self.targets.is_empty() => ("none", ""),
            false => ("", ""),
        };
        write!(f, "{} = {open}{}{close}", self.field, self.targets.join(", "))
    }
}

/// As in a `configuration` block.
impl Display for Instance {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let params = self.params.iter().map(|param| format!("{} = {}", param.field, param.value));
        // A list is among the params too, with its brackets.
        let links = self.links.iter().filter(|it| self.params.iter().all(|p| p.field != it.field));
        let settings: Vec<_> = links.map(Link::to_string).chain(params).collect();
        write!(f, "{} : {}", self.name, self.class)?;
        if settings.is_empty() { Ok(()) } else { write!(f, " {{ {} }}", settings.join(", ")) }
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// One line for each instance that has facts: `sensor1: location = Ready, obstacle = true`.
fn by_instance(facts: &[Fact]) -> Vec<String> {
    let line = |facts: &[Fact]| {
        let values = list(facts.iter().map(|fact| format!("{} = {}", fact.field, fact.value)));
        if facts[0].instance.is_empty() {
            values
        } else {
            format!("{}: {values}", facts[0].instance)
        }
    };
    facts.chunk_by(|a, b| a.instance == b.instance && !a.instance.is_empty()).map(line).collect()
}

/// Lines with a heading in the margin of the first.
fn section(heading: &str, lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    let margin = move |i| if i == 0 { heading } else { "" };
    lines.into_iter().enumerate().map(move |(i, line)| format!("{:<11}{line}", margin(i)))
}

impl Violation {
    /// `heading` says what is the matter with the formula.
    fn lines(&self, heading: &str) -> Vec<String> {
        let mut lines: Vec<_> = section(heading, [self.formula.clone()]).collect();
        lines.extend(self.reasons());
        lines
    }

    fn reasons(&self) -> impl Iterator<Item = String> {
        section("because", self.facts().map(Fact::to_string))
            .chain(section("although", self.given.iter().cloned()))
    }
}

fn exit_lines(exits: &[ClosedExit]) -> impl Iterator<Item = String> {
    section("closed", exits.iter().map(|it| format!("{} needs {}", it.transition, it.needs)))
}

/// `cycle 3`, or `cycles 3 to 5`. They are counted from 0.
fn name(cycles: &Range<usize>) -> String {
    match cycles.len() {
        1 => format!("cycle {}", cycles.end),
        _ => format!("cycles {} to {}", cycles.start + 1, cycles.end),
    }
}

impl Step {
    /// The description, with the one word of jargon explained.
    fn spelled_out(&self) -> String {
        let gloss = if self.kind == StepKind::Stutter { " (no transition is enabled)" } else { "" };
        format!("{}{gloss}", self.description)
    }
}

impl Counterexample {
    /// One line, for a diagnostic.
    pub fn summary(&self) -> String {
        const MOST: usize = 4;
        let mut facts = list(self.before.iter().take(MOST));
        if self.before.len() > MOST {
            facts += ", …";
        }
        let formula = &self.violation.formula;
        if self.cycle().is_some() {
            return format!(
                "if a cycle ends with {facts}, the next can end with `{formula}` false"
            );
        }
        let detail = match (&self.step, facts.is_empty()) {
            (_, true) => census(&self.instances),
            (Some(_), _) => format!("before: {facts}"),
            (None, _) => facts,
        };
        match &self.step {
            Some(step) => {
                format!("{}, which leaves `{formula}` false ({detail})", step.description)
            }
            None => format!("`{formula}` is false in phase {} ({detail})", self.phase),
        }
    }

    /// The whole of it, in lines that are aligned for a fixed-width font.
    pub fn text(&self) -> String {
        let mut instances: Vec<_> = self.instances.iter().map(Instance::to_string).collect();
        if instances.is_empty() {
            instances.push("none".to_owned());
        }
        let mut lines: Vec<_> = section("instances", instances).collect();
        let state = [format!("phase = {}", self.phase)].into_iter();
        let cycle = self.cycle();
        let heading = if self.step.is_some() || cycle.is_some() { "before" } else { "state" };
        lines.extend(section(heading, state.chain(by_instance(&self.before))));
        if let Some(cycle) = &cycle {
            lines.extend(section("inputs", by_instance(&cycle.inputs)));
            let steps = cycle.rows().flat_map(|(_, description, changes)| {
                [description].into_iter().chain(changes.iter().map(|it| format!("  {it}")))
            });
            lines.extend(section("steps", steps));
        }
        if let Some(step) = &self.step {
            lines.extend(section("step", [step.spelled_out()]));
            lines.extend(section("changes", step.changes.iter().map(Change::to_string)));
        }
        lines.extend(self.violation.lines("false now"));
        lines.join("\n")
    }

    pub fn markdown(&self) -> String {
        fenced(&self.text())
    }
}

/// For a hover. No line starts with three backticks, so all of it stays text.
fn fenced(text: &str) -> String {
    format!("```text\n{text}\n```")
}

/// `instances: 2 Sensor, 1 Controller`.
fn census(instances: &[Instance]) -> String {
    let classes = instances.chunk_by(|a, b| a.class == b.class);
    let tallies: Vec<_> =
        classes.map(|alike| format!("{} {}", alike.len(), alike[0].class)).collect();
    match tallies.len() {
        0 => "no instances".to_owned(),
        1..=4 => format!("instances: {}", list(tallies)),
        _ => format!("{} instances", instances.len()),
    }
}

impl Cycle {
    /// The phase, description and changes of each step. Stutters in a row share an entry.
    fn rows(&self) -> impl Iterator<Item = (&str, String, &[Change])> {
        let idle = |step: &Step| step.kind == StepKind::Stutter && step.changes.is_empty();
        self.steps.chunk_by(move |a, b| idle(a) && idle(b)).map(|steps| {
            let description = match steps {
                [only] => only.description.clone(),
                _ => format!("{} stutter", list(steps.iter().flat_map(|step| &step.instance))),
            };
            (steps[0].phase.as_str(), description, &steps[0].changes[..])
        })
    }
}

impl Run {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.cycles.iter().flat_map(|cycle| &cycle.steps)
    }

    /// One line, for a diagnostic.
    pub fn summary(&self) -> String {
        let number = self.cycles.len();
        let formula = &self.violation.formula;
        let what = match self.outcome() {
            Outcome::Violation => match self.cycles.last().and_then(|cycle| cycle.steps.last()) {
                Some(step) => {
                    format!("`{formula}` is false in cycle {number}, when {}", step.description)
                }
                None if number == 1 => format!("`{formula}` is false in the initial state"),
                None => format!("`{formula}` is false at the start of cycle {number}"),
            },
            Outcome::Reached => format!("`{formula}` is true at the end of cycle {number}"),
            Outcome::Deadline { trigger, since } => format!(
                "`{trigger}` holds in cycle {since}, and `{formula}` is still false at the \
                 deadline, the end of cycle {number}"
            ),
            Outcome::Loop { trigger, since, from } => format!(
                "`{trigger}` holds in cycle {since}, and `{formula}` never follows if {} for ever",
                self.repeating(from)
            ),
            Outcome::Stuck { phase, .. } => {
                format!("the scheduler is stuck in phase `{phase}` of cycle {number}")
            }
            Outcome::Circle { transitions, .. } => format!(
                "the scheduler can take {} for ever in cycle {number}",
                listed(transitions.iter().map(String::as_str), "and")
            ),
            Outcome::DeadEnd => format!("no inputs can start cycle {}", number + 1),
        };
        format!("{what} ({})", census(&self.instances))
    }

    /// `cycle 3 repeats`, for a loop from that cycle to the last.
    fn repeating(&self, from: usize) -> String {
        let cycles = from - 1..self.cycles.len();
        format!("{} repeat{}", name(&cycles), if cycles.len() == 1 { "s" } else { "" })
    }

    /// What the run comes to.
    fn conclusion(&self) -> Vec<String> {
        let violation = &self.violation;
        let awaited = |trigger, since| {
            section("awaited", [format!("since the end of cycle {since}, when {trigger}")])
        };
        match self.outcome() {
            Outcome::Violation => violation.lines("false now"),
            Outcome::Reached => violation.lines("true now"),
            Outcome::Deadline { trigger, since } => {
                violation.lines("false now").into_iter().chain(awaited(trigger, since)).collect()
            }
            Outcome::Loop { trigger, since, from } => {
                section("loop", [format!("{} for ever", self.repeating(from))])
                    .chain(violation.lines("never true"))
                    .chain(awaited(trigger, since))
                    .collect()
            }
            Outcome::Stuck { phase, exits } => {
                section("stuck", [format!("no transition from phase {phase} is enabled")])
                    .chain(exit_lines(&exits))
                    .chain(violation.reasons())
                    .collect()
            }
            Outcome::Circle { exits, transitions, after, .. } => {
                let steps =
                    self.cycles.last().into_iter().flat_map(|it| it.steps.iter().skip(after));
                let again = format!("the scheduler takes {}, again and again", list(transitions));
                let steps = steps.map(|it| format!("  {}", it.description));
                section("loop", [again].into_iter().chain(steps))
                    .chain(exit_lines(&exits))
                    .chain(violation.reasons())
                    .collect()
            }
            Outcome::DeadEnd => {
                let next = format!(
                    "no inputs can start cycle {}; with the same ones:",
                    self.cycles.len() + 1
                );
                section("dead end", [next]).chain(violation.lines("false")).collect()
            }
        }
    }

    /// The cycles that the outcome speaks of, from 0 and in rising order, with what to say of each.
    fn landmarks(&self) -> BTreeMap<usize, &'static str> {
        match self.outcome() {
            Outcome::Loop { since, from, .. } if since == from => {
                [(from - 1, "the wait and the loop begin")].into()
            }
            Outcome::Loop { since, from, .. } => {
                [(since - 1, "the wait begins"), (from - 1, "the loop begins")].into()
            }
            Outcome::Deadline { since, .. } => [(since - 1, "the wait begins")].into(),
            _ => BTreeMap::new(),
        }
    }

    /// The inputs worth a mention in a cycle, and what to say of the others: in the first cycle
    /// and in a landmark all, unless they are many, and elsewhere those that change.
    fn new_inputs(&self, index: usize, is_landmark: bool) -> (Vec<Fact>, Option<&'static str>) {
        const MANY: usize = 8;
        let inputs = &self.cycles[index].inputs;
        let before = index.checked_sub(1).filter(|_| !is_landmark);
        let is_news = |&(at, fact): &(usize, &Fact)| match before {
            Some(before) => self.cycles[before].inputs.get(at) != Some(fact),
            None => inputs.len() <= MANY || !matches!(&*fact.value, "false" | "0"),
        };
        let news: Vec<_> =
            inputs.iter().enumerate().filter(is_news).map(|it| it.1.clone()).collect();
        let others = (before.is_none() && news.len() < inputs.len())
            .then_some("every input that is not named is false or 0");
        (news, others)
    }

    /// The whole of it, in lines that are aligned for a fixed-width font.
    pub fn text(&self) -> String {
        let mut lines = vec![self.summary(), String::new(), self.configuration.clone()];
        lines.extend(section("start", by_instance(&self.initial)));
        let width = self.steps().map(|step| step.phase.chars().count()).fold(7, usize::max);
        let landmarks = self.landmarks();
        let height = |part: &Part| self.part(part, width, &landmarks).len();
        for part in fold(&self.cycles, &Vec::from_iter(landmarks.keys().copied()), height) {
            lines.extend(self.part(&part, width, &landmarks));
        }
        lines.push(String::new());
        lines.extend(self.conclusion());
        lines.join("\n")
    }

    pub fn markdown(&self) -> String {
        fenced(&self.text())
    }

    /// `width` is that of the margin.
    fn part(&self, part: &Part, width: usize, landmarks: &BTreeMap<usize, &str>) -> Vec<String> {
        let mut rows = vec![];
        let heading = match part {
            Part::Shown(index) => {
                let (inputs, others) = self.new_inputs(*index, landmarks.contains_key(index));
                let inputs = by_instance(&inputs).into_iter().chain(others.map(str::to_owned));
                rows.extend(inputs.map(|line| ("inputs", line)));
                for (phase, description, changes) in self.cycles[*index].rows() {
                    rows.push((phase, description));
                    rows.extend(changes.iter().map(|change| (phase, format!("  {change}"))));
                }
                let remark = landmarks.get(index).map(|it| format!(": {it}")).unwrap_or_default();
                format!("cycle {}{remark}", index + 1)
            }
            Part::Repeated { cycles, period: 1 } => {
                format!("{}: the same inputs and the same steps", name(cycles))
            }
            Part::Repeated { cycles, period } => format!(
                "{}: the inputs and steps of {}, {} times more",
                name(cycles),
                name(&(cycles.start - period..cycles.start)),
                cycles.len() / period
            ),
            Part::Omitted(cycles) => {
                rows.extend(
                    tally(&self.cycles[cycles.clone()]).into_iter().map(|it| ("steps", it)),
                );
                let inputs = by_instance(&self.cycles[cycles.end - 1].inputs);
                rows.extend(inputs.into_iter().map(|line| ("inputs", format!("last {line}"))));
                format!("{}, in short (`--format json` has each)", name(cycles))
            }
        };
        let row = |(at, (margin, text)): (usize, &(&str, String))| {
            let margin = if at > 0 && rows[at - 1].0 == *margin { "" } else { margin };
            format!("  {margin:<width$}  {text}")
        };
        [String::new(), heading].into_iter().chain(rows.iter().enumerate().map(row)).collect()
    }
}

/// How often the commonest transitions are taken in some cycles.
fn tally(cycles: &[Cycle]) -> Vec<String> {
    const MOST: usize = 6;
    let mut counts = BTreeMap::<&str, usize>::new();
    for step in cycles.iter().flat_map(|it| &it.steps).filter(|it| it.kind == StepKind::Transition)
    {
        *counts.entry(&step.description).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|it| Reverse(it.1));
    let more = (counts.len() > MOST).then(|| format!("and {} more", counts.len() - MOST));
    let line = |&(step, times): &(&str, usize)| format!("{step} {}", count(times, "time"));
    counts.iter().take(MOST).map(line).chain(more).collect()
}
