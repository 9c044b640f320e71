//! Counterexamples and runs as plain text.

use std::fmt::{self, Display, Formatter};

use super::{Change, Counterexample, Cycle, Fact, Instance, Link, Run, Step, Violation};

impl Display for Fact {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{} = {}", self.instance, self.field, self.value)
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}: {} -> {}", self.instance, self.field, self.from, self.to)
    }
}

impl Display for Link {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.set { ("{", "}") } else { ("", "") };
        write!(f, "{} = {open}{}{close}", self.field, self.targets.join(", "))
    }
}

/// As in a `configuration` block.
impl Display for Instance {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let params = self.params.iter().map(|param| format!("{} = {}", param.field, param.value));
        let settings: Vec<_> = self.links.iter().map(Link::to_string).chain(params).collect();
        write!(f, "{} : {}", self.name, self.class)?;
        if settings.is_empty() { Ok(()) } else { write!(f, " {{ {} }}", settings.join(", ")) }
    }
}

pub(super) fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// One line for each instance that has facts: `sensor1: location = Ready, obstacle = true`.
fn by_instance(facts: &[Fact]) -> Vec<String> {
    let line = |facts: &[Fact]| {
        let values = list(facts.iter().map(|fact| format!("{} = {}", fact.field, fact.value)));
        format!("{}: {values}", facts[0].instance)
    };
    facts.chunk_by(|a, b| a.instance == b.instance).map(line).collect()
}

/// Lines with a heading in the margin of the first.
fn section(heading: &str, lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    let margin = move |i| if i == 0 { heading } else { "" };
    lines.into_iter().enumerate().map(move |(i, line)| format!("{:<11}{line}", margin(i)))
}

impl Violation {
    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<_> = section("false now", [self.formula.clone()]).collect();
        lines.extend(section("because", self.values.iter().map(Fact::to_string)));
        lines.extend(section("although", self.given.iter().cloned()));
        lines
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
        let when = if facts.is_empty() { facts } else { format!("with {facts}, ") };
        let formula = &self.violation.formula;
        match &self.step {
            Some(step) => format!("{when}{}, and `{formula}` is false", step.description),
            None => format!("{when}`{formula}` is false in phase {}", self.phase),
        }
    }

    /// The whole of it, in lines that are aligned for a fixed-width font.
    pub fn text(&self) -> String {
        let mut lines: Vec<_> =
            section("instances", self.instances.iter().map(Instance::to_string)).collect();
        if lines.is_empty() {
            lines.extend(section("instances", ["none".to_owned()]));
        }
        let state = [format!("phase = {}", self.phase)].into_iter();
        let heading = if self.step.is_some() { "before" } else { "state" };
        lines.extend(section(heading, state.chain(by_instance(&self.before))));
        if let Some(step) = &self.step {
            lines.extend(section("step", [step.description.clone()]));
            lines.extend(section("changes", step.changes.iter().map(Change::to_string)));
        }
        lines.extend(self.violation.lines());
        lines.join("\n")
    }
}

impl Run {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.cycles.iter().flat_map(|cycle| &cycle.steps)
    }

    /// One line, for a diagnostic.
    pub fn summary(&self) -> String {
        let instances = match self.instances.len() {
            0 => "no instances".to_owned(),
            1..=4 => list(self.instances.iter().map(|instance| &instance.name)),
            many => format!("{many} instances"),
        };
        let when = match (self.steps().last(), self.cycles.last()) {
            (None, _) => "in the initial state".to_owned(),
            (_, Some(Cycle { number, steps, .. })) if steps.is_empty() => {
                format!("at the start of cycle {number}")
            }
            (Some(step), _) => format!("in cycle {}, once {}", self.cycles.len(), step.description),
        };
        format!("with {instances}, `{}` is false {when}", self.violation.formula)
    }

    /// The inputs worth a mention in each cycle: all in the first, then those that change.
    pub(super) fn new_inputs(&self, index: usize) -> Vec<Fact> {
        let before = index.checked_sub(1).map_or(&[][..], |i| &self.cycles[i].inputs);
        self.cycles[index].inputs.iter().filter(|fact| !before.contains(fact)).cloned().collect()
    }

    /// The whole of it, in lines that are aligned for a fixed-width font.
    pub fn text(&self) -> String {
        let mut lines: Vec<_> = self.configuration.lines().map(str::to_owned).collect();
        lines.extend(section("start", by_instance(&self.initial)));
        let width = self.steps().map(|step| step.phase.chars().count()).max().unwrap_or(0).max(6);
        for (index, cycle) in self.cycles.iter().enumerate() {
            lines.push(format!("cycle {}", cycle.number));
            for inputs in by_instance(&self.new_inputs(index)) {
                lines.push(format!("  {:<width$}  {inputs}", "inputs"));
            }
            for step in &cycle.steps {
                lines.push(format!("  {:<width$}  {}", step.phase, step.description));
                let changes = step.changes.iter();
                lines.extend(changes.map(|change| format!("  {:<width$}    {change}", "")));
            }
        }
        lines.extend(self.violation.lines());
        lines.join("\n")
    }
}
