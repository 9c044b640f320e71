//! Random classes, with their predicates, methods and transitions, and a random scheduler.

use sra::model::FieldKind;

use super::Generator;
use super::expressions::{Past, Reads, Visible};
use super::shape::{Field, Routine, Ty};

impl Generator {
    /// All of a model but its constraints, invariants, properties and configuration.
    pub fn declarations(&mut self) -> String {
        let mut text = String::new();
        for each in &self.shape.enums {
            text += &format!("enum {} {{ {} }}\n", each.name, each.values.join(", "));
        }
        if self.extra(60) {
            text += &self.constants();
        }
        if self.chance(35) {
            text += &self.predicate(None);
        }
        if self.extra(30) {
            text += &self.function(None);
        }
        for class in 0..self.shape.classes.len() {
            text += &self.class(class);
        }
        text + &self.scheduler()
    }

    /// Each is written before the one that it names.
    fn constants(&mut self) -> String {
        let (first, second) = (self.names.fresh("K"), self.names.fresh("K"));
        let data = Ty::Enum(self.shape.classes.len());
        let (ty, value) = match self.rng.u32(..4) {
            0 => (Ty::Int, format!("max({first} - 3, -1)")),
            1 => (Ty::Int, format!("if {first} % 2 == 0 then {first} / 2 else abs(1 - {first})")),
            _ => (data, self.shape.literal(&mut self.rng, data)),
        };
        let text = format!("const {second} = {value}\nconst {first} = {}\n", self.rng.u32(1..=3));
        self.shape.constants = vec![(first, Ty::Int), (second, ty)];
        text
    }

    fn class(&mut self, index: usize) -> String {
        let class = self.shape.classes[index].clone();
        let mut members: Vec<_> =
            class.fields.iter().filter_map(|f| self.field(index, f)).collect();
        for percent in [50, 15] {
            if self.chance(percent) {
                members.push(self.predicate(Some(index)));
            }
        }
        if self.extra(50) {
            members.push(self.function(Some(index)));
        }
        self.shape.methods.clear();
        for percent in [45, 15] {
            if self.chance(percent) {
                let (method, head, visible) = self.routine("m", Some(index), Reads::Anything);
                members.push(format!("method {head} {}\n", self.block(&visible, 1)));
                self.shape.methods.push(method);
            }
        }
        let locations = self.shape.enums[class.locations].values.clone();
        // Each transition starts where an earlier one may lead, so that most can fire.
        let mut reached = vec![0];
        for _ in 0..self.rng.u32(1..=4) {
            let from = reached[self.rng.usize(..reached.len())];
            let to = self.rng.usize(..locations.len());
            reached.push(to);
            let phase = self.rng.usize(..self.shape.phases.len() - 1);
            let (guard, effect) =
                (self.guard(index), self.block(&Visible::of(index, Reads::Anything), 2));
            let (mut from, mut to) = (locations[from].clone(), &*locations[to]);
            if self.extra(20) {
                from = "*".to_owned();
            } else if self.extra(25) {
                let mut others = locations.clone();
                others.retain(|it| *it != from && self.chance(60));
                from = format!("{{{}}}", [others, vec![from]].concat().join(", "));
            }
            if self.extra(15) {
                to = "*";
            }
            members.push(format!(
                "transition {} = ({from}, {guard}, {to},\n    {effect}, {})\n",
                self.names.fresh("go"),
                self.shape.phases[phase],
            ));
        }
        format!("class {} {{\n  {}}}\n", class.name, members.join("  "))
    }

    fn field(&mut self, class: usize, field: &Field) -> Option<String> {
        let mut ty = self.shape.type_name(field.ty);
        if let Some(range) = &field.range {
            let high = match self.shape.constants.first() {
                Some((name, _)) => format!("{} + {name} - {name}", range.end()),
                None => range.end().to_string(),
            };
            ty += &format!("[{}..{high}]", range.start());
        } else if field.is_list {
            ty = ty.replacen("Set", "List", 1);
        }
        let (keyword, ty) = match field.kind {
            FieldKind::Var if matches!(field.ty, Ty::Optional(_)) && self.chance(50) => ("var", ty),
            FieldKind::Executed if self.chance(90) => return None,
            FieldKind::Var if self.chance(88) => {
                let start = self
                    .chance(25)
                    .then(|| self.expr(&Visible::of(class, Reads::Fixed), field.ty, 1));
                let start =
                    start.flatten().unwrap_or_else(|| self.shape.literal(&mut self.rng, field.ty));
                ("var", format!("{ty} = {start}"))
            }
            FieldKind::Location if self.chance(15) => {
                ("var", format!("{ty} = {}", self.shape.literal(&mut self.rng, field.ty)))
            }
            FieldKind::Var | FieldKind::Location | FieldKind::Executed => ("var", ty),
            FieldKind::Input => ("input", ty),
            FieldKind::Event => (self.word(&["event", "event", "var"]), "Event".to_owned()),
            FieldKind::Timer => (self.word(&["timer", "timer", "var"]), "Timer".to_owned()),
            FieldKind::Param => ("param", ty),
            FieldKind::Set => ("set", ty),
        };
        Some(format!("{keyword} {} : {ty}\n", field.name))
    }

    fn predicate(&mut self, class: Option<usize>) -> String {
        let reads = self.routine_reads();
        let (predicate, head, visible) = self.routine("p", class, reads);
        let body = self.formula(&visible, 2);
        self.shape.predicates.push(predicate);
        format!("predicate {head} = {body}\n")
    }

    fn function(&mut self, class: Option<usize>) -> String {
        let (classes, reads) = (self.shape.classes.len(), self.routine_reads());
        let optional = Ty::Optional(self.rng.usize(..classes));
        let result = [Ty::Int, Ty::Int, Ty::Bool, Ty::Enum(classes), optional][self.rng.usize(..5)];
        let (function, head, visible) = self.routine("f", class, reads);
        let body = self.expr(&visible, result, 2).expect("each of these types has a literal");
        self.shape.predicates.push(Routine { result, ..function });
        format!("function {head} : {} = {body}\n", self.shape.type_name(result))
    }

    fn routine_reads(&mut self) -> Reads {
        if self.extra(55) {
            Reads::CycleEndsNoEvents
        } else if self.chance(30) {
            Reads::Fixed
        } else {
            Reads::NoEvents
        }
    }

    /// A signature, its text, and what its body can mention.
    fn routine(
        &mut self,
        stem: &str,
        class: Option<usize>,
        reads: Reads,
    ) -> (Routine, String, Visible) {
        let classes = self.shape.classes.len();
        let mut vars = vec![];
        for _ in 0..self.rng.u32(u32::from(class.is_none())..=2) {
            let target = self.rng.usize(..classes);
            let types = [Ty::Object(target), Ty::Set(target), Ty::Bool, Ty::Int, Ty::Enum(classes)];
            let options = if class.is_none() && vars.is_empty() { 2 } else { types.len() };
            let ty = types[self.rng.usize(..options)];
            vars.push((
                self.names.fresh("a"),
                if self.extra(15) { Ty::Optional(target) } else { ty },
            ));
        }
        let name = self.names.fresh(stem);
        let typed = |(name, ty): &(String, Ty)| format!("{name} : {}", self.shape.type_name(*ty));
        let head = format!("{name}({})", vars.iter().map(typed).collect::<Vec<_>>().join(", "));
        let params = vars.iter().map(|(_, ty)| *ty).collect();
        // Only a claim can call one that looks back at several instances.
        let past = match reads {
            Reads::Fixed => Past::Never,
            Reads::CycleEndsNoEvents if self.chance(20) => Past::OfAny,
            _ => Past::OfOne,
        };
        let routine = Routine { name, class, params, result: Ty::Bool, reads, past };
        (
            routine,
            head,
            Visible { this: class, is_global: false, vars, past, ..Visible::global(reads) },
        )
    }

    fn guard(&mut self, class: usize) -> String {
        let mut parts = self.fields(class, |kind| kind == FieldKind::Event);
        parts.retain(|_| self.chance(35));
        let mut parts: Vec<_> = parts.into_iter().map(|event| event.name).collect();
        if self.chance(60) {
            parts.push(self.formula(&Visible::of(class, Reads::NoEvents), 2));
        }
        self.rng.shuffle(&mut parts);
        if parts.is_empty() { "true".to_owned() } else { parts.join(" && ") }
    }

    fn fields(&self, class: usize, fits: impl Fn(FieldKind) -> bool) -> Vec<Field> {
        self.shape.classes[class].fields.iter().filter(|field| fits(field.kind)).cloned().collect()
    }

    fn block(&mut self, visible: &Visible, depth: u32) -> String {
        let count = self.rng.u32(1..=depth + 2);
        let visible = &mut visible.clone();
        let mut body = String::new();
        for _ in 0..count {
            let named = self.extra(12).then(|| self.let_statement(visible)).flatten();
            body.extend(named.into_iter().chain(self.statement(visible, depth)).map(|it| it + " "));
        }
        format!("{{ {body}}}")
    }

    fn statement(&mut self, visible: &Visible, depth: u32) -> Option<String> {
        Some(match self.rng.u32(..100) {
            ..18 if depth > 0 => self.conditional(visible, depth),
            18..36 => {
                let (set, class) = self.set(visible, 1)?;
                let var = self.names.fresh("x");
                let inner = visible.with(&var, Ty::Object(class));
                let mut fields = self.fields(class, is_assignable);
                self.rng.shuffle(&mut fields);
                fields.truncate(if self.chance(30) { 2 } else { 1 });
                let assignment = |field: &Field| {
                    Some(format!("{var}.{} := {}; ", field.name, self.value(&inner, field)?))
                };
                let body: Option<String> = fields.iter().map(assignment).collect();
                format!("forall {var} in {set} {{ {}}}", body?)
            }
            36..45 => {
                let (target, field) = self.target(visible, |kind| kind == FieldKind::Var)?;
                if let Ty::Optional(_) = field.ty {
                    format!("{target} := {};", self.value(visible, &field)?)
                } else if field.ty == Ty::Int && self.chance(60) {
                    format!("{target} := *; assume {target} >= 0 && {target} <= 2;")
                } else {
                    format!("{target} := *;")
                }
            }
            45..48 => format!("assume {} || {};", self.formula(visible, 1), self.atom(visible, 0)),
            48..55 => format!("assert {} || {};", self.formula(visible, 1), self.atom(visible, 0)),
            55..70 if !self.shape.methods.is_empty() => {
                let method = self.rng.choice(&self.shape.methods)?.clone();
                self.call(&Visible { has_filters: false, ..visible.clone() }, &method)? + ";"
            }
            _ => {
                let special = self.chance(35).then(|| self.target(visible, is_special)).flatten();
                let (target, field) = special.or_else(|| self.target(visible, is_assignable))?;
                format!("{target} := {};", self.value(visible, &field)?)
            }
        })
    }

    fn conditional(&mut self, visible: &Visible, depth: u32) -> String {
        let condition = self.formula(visible, 1);
        let mut then = self.block(visible, depth - 1);
        // True unless the block overwrites what the condition reads, perhaps through an alias.
        if self.chance(25) {
            then.insert_str(then.len() - 1, &format!("assert {condition}; "));
        }
        let otherwise = match self.rng.u32(..10) {
            ..4 => format!(" else {}", self.block(visible, depth - 1)),
            4 => format!(" else {}", self.conditional(visible, 1)),
            _ => String::new(),
        };
        format!("if {condition} {}{then}{otherwise}", self.word(&["", "then "]))
    }

    fn target(
        &mut self,
        visible: &Visible,
        fits: fn(FieldKind) -> bool,
    ) -> Option<(String, Field)> {
        let (object, class) = match self.term(visible, |ty| matches!(ty, Ty::Object(_)))? {
            (object, Ty::Object(class)) if self.chance(65) => (object + ".", class),
            _ => (String::new(), visible.this?),
        };
        let field = self.pick(&self.fields(class, fits))?;
        Some((object + &field.name, field))
    }

    fn value(&mut self, visible: &Visible, field: &Field) -> Option<String> {
        match field.kind {
            FieldKind::Event => Some("true".to_owned()),
            FieldKind::Timer if self.chance(60) => {
                Some(self.word(&["inactive", "inactive", "1", "2", "2", "3"]).to_owned())
            }
            _ if self.chance(20) => Some(self.constant(field.ty)),
            // Otherwise few claims about a range would be true.
            _ if field.range.is_some() && self.chance(60) => {
                let (range, value) = (field.range.as_ref()?, self.expr(visible, field.ty, 1)?);
                Some(format!("min(max({value}, {}), {})", range.start(), range.end()))
            }
            // Mostly not a copy of the field itself, which would change nothing.
            _ => (0..3)
                .filter_map(|_| self.expr(visible, field.ty, 1))
                .min_by_key(|e| e.ends_with(&field.name)),
        }
    }

    fn scheduler(&mut self) -> String {
        let phases = self.shape.phases.clone();
        let last = phases.len() - 1;
        let mut lines = vec![format!("phases {}", phases.join(", "))];
        let is_short = self.extra(50);
        if !is_short {
            lines.extend([format!("initial {}", phases[0]), format!("final {}", phases[last])]);
        }
        for (index, phase) in phases[..last].iter().enumerate() {
            if is_short {
                lines.extend(self.chance(15).then(|| self.local(phase, false)));
                continue;
            }
            let x = self.names.fresh("x");
            let mut fresh = format!("(forall {x} in All : !{x}.executed)");
            if self.extra(50) {
                fresh = format!("({fresh} && (exists {x} in All : !{x}.executed))");
            }
            let done = match self.chance(60) {
                true => format!("(forall {x} in All : {x}.executed)"),
                false => format!("!{fresh}"),
            };
            let more = self.reason_to_repeat();
            let style = self.rng.u32(..10);
            let (again, leave) = match style {
                ..6 => (fresh, done.clone()),
                6 => (format!("{fresh} || {more}"), format!("{done} && !{more}")),
                7 => (format!("{fresh} || {more}"), done.clone()),
                8 => ("true".to_owned(), done.clone()),
                _ => (fresh, "true".to_owned()),
            };
            let mut edges = vec![(again, index), (leave, index + 1)];
            if self.chance(25) {
                let other = (index + self.rng.usize(1..=last)) % phases.len();
                edges.push((format!("{done} && {}", self.reason_to_repeat()), other));
            }
            for (guard, to) in edges {
                let name = self.names.fresh("edge");
                lines.push(format!("transition {name} = ({phase}, {guard}, {})", phases[to]));
            }
            if self.chance(20) {
                lines.push(self.local(phase, (6..9).contains(&style)));
            }
        }
        if self.extra(if is_short { 20 } else { 60 }) {
            lines.push("terminates".to_owned());
        }
        format!("scheduler {{\n  {}\n}}\n", lines.join("\n  "))
    }

    fn reason_to_repeat(&mut self) -> String {
        let class = self.rng.usize(..self.shape.classes.len());
        let event = self.pick(&self.fields(class, |kind| kind == FieldKind::Event));
        let x = self.names.fresh("x");
        let visible = Visible::global(Reads::Scheduler).with(&x, Ty::Object(class));
        let body = match event {
            Some(event) if self.chance(75) => format!("{x}.{}", event.name),
            _ => self.formula(&visible, 1),
        };
        format!("(exists {x} in All_{} : {body})", self.shape.classes[class].name)
    }

    /// Most are valid. The others must never help to prove anything.
    fn local(&mut self, phase: &str, repeats: bool) -> String {
        let usual = if repeats && self.chance(75) { "true" } else { "!executed" };
        if self.chance(50) {
            return format!("local {phase} : {usual}");
        }
        let class = self.rng.usize(..self.shape.classes.len());
        let operator = self.word(&["||", "||", "&&"]);
        let other = self.atom(&Visible::of(class, Reads::Anything), 0);
        format!("local {phase} for {} : {usual} {operator} {other}", self.shape.classes[class].name)
    }
}

fn is_assignable(kind: FieldKind) -> bool {
    kind == FieldKind::Var || is_special(kind)
}

fn is_special(kind: FieldKind) -> bool {
    matches!(kind, FieldKind::Event | FieldKind::Timer)
}
