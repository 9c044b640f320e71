//! The scheduler: its phases, its transitions and the local conditions.

use super::*;

impl<'a> Checker<'a> {
    /// Declares `PhaseEnum`. In a fragment it has no values, and any name passes for a phase.
    pub(super) fn declare_phases(&mut self) {
        let files = self.files.iter_enumerated();
        let items =
            files.flat_map(|(id, file)| file.surface().items.iter().map(move |item| (id, item)));
        let mut schedulers = items.filter(|(_, item)| matches!(item.kind, ItemKind::Scheduler(_)));
        let first = schedulers.next();
        let (file, keyword, whole) = match first {
            Some((file, item)) => (file, item.name, item.range),
            None => (FileId::new(0), Range::default(), Range::default()),
        };
        (self.file, self.scope) = (file, LexicalScope::default());
        self.scheduler = first.map(|_| self.span(whole));
        self.model.scheduler.span = self.span(keyword);
        for (file, item) in schedulers {
            let error = Diagnostic::error(
                "invalid-scheduler",
                item.name.in_file(file),
                "a model has only one scheduler",
            );
            let error = error.label(self.span(keyword), "the other is here");
            self.errors.push(error.help("remove one, or the import that brings it in"));
        }

        let decl = self.decl_at("scheduler", keyword, whole);
        let def = self.add_definition(DefKind::Scheduler, decl, "scheduler".into());
        self.symbols.definitions[def].implicit = first.is_none();
        let members = first.map_or(&[][..], |(_, item)| item.members());
        let phases = members.iter().flat_map(|member| match &member.kind {
            ItemKind::Phases(names) => &names[..],
            _ => &[],
        });
        let decl = Decl { name: "PhaseEnum".into(), ..self.decl(def) };
        let phases: Vec<_> = phases.copied().collect();
        self.model.scheduler.phase_enum = self.declare_enum(def, decl, &phases);
    }

    pub(super) fn phase(&mut self, value: surface::Value) -> Option<Phase> {
        self.value_in(self.model.scheduler.phase_enum, value, "phase")
    }

    pub(super) fn scheduler_body(&mut self, item: &'a Item) {
        if self.scheduler != Some(self.span(item.range)) {
            return;
        }
        let def = self.symbols.enums[self.model.scheduler.phase_enum];
        self.open_container(item, def);
        self.only(item, "phases", "phases Run, End", |kind| {
            matches!(kind, ItemKind::Phases(_)).then_some(())
        });
        let is_spelled_out = item.members().iter().any(|member| {
            matches!(member.kind, ItemKind::Initial(_) | ItemKind::Final(_) | ItemKind::Edge { .. })
        });
        let last = if is_spelled_out { self.ends(item) } else { self.imply_transitions() };
        for member in item.members() {
            self.scope = LexicalScope { parent: Some(def), ..LexicalScope::default() };
            match &member.kind {
                ItemKind::Edge { from, guard, to } => {
                    self.edge(member, [*from, *to], guard, last);
                }
                ItemKind::Local { phase, class, condition } => {
                    self.local(member, *phase, *class, condition);
                }
                ItemKind::Terminates => self.terminates(member),
                _ => {}
            }
        }
    }

    /// One round of each phase in order. Gives the last phase, which is final.
    fn imply_transitions(&mut self) -> Option<Phase> {
        let phases = self.model.enums[self.model.scheduler.phase_enum].values.clone();
        let last = phases.indices().next_back()?;
        if phases.len() == 1 {
            let message = "a scheduler needs a second phase, since nothing runs in the last";
            let error = Diagnostic::error("invalid-scheduler", phases[last].name_span, message);
            return self.fail(error.help("add a phase such as `End`, in which a cycle is over"));
        }
        self.model.additions.is_short_scheduler = true;
        self.model.scheduler.last = last;
        for ((from, phase), (next, _)) in phases.iter_enumerated().tuple_windows() {
            let span = phase.name_span;
            // Without an instance, the first part alone would start rounds for ever.
            let waiting = [Quantifier::Forall, Quantifier::Exists];
            let waiting = waiting.map(|it| self.executed_is(it, false, span));
            let round = Expr { kind: ExprKind::And(waiting.into()), ty: Type::Bool, span };
            let done = self.executed_is(Quantifier::Forall, true, span);
            for (verb, guard, to) in [("run", round, from), ("leave", done, next)] {
                let name = format!("{verb}{}", phase.name);
                let decl = Decl { name, name_span: span, span, doc: None };
                self.model.scheduler.edges.push(Edge { decl, from, to, guard });
            }
        }
        Some(last)
    }

    /// `forall x in All : x.executed`, and its like.
    fn executed_is(&mut self, quantifier: Quantifier, value: bool, span: Span) -> Expr {
        let var = self.implied_var(Type::AnyObject, span);
        let executed = Expr { kind: ExprKind::Executed(var), ty: Type::Bool, span };
        let body = Box::new(if value { executed } else { executed.negated() });
        self.all.insert(span, span);
        let kind = ExprKind::Quantified { quantifier, vars: vec![var], domain: Domain::All, body };
        Expr { kind, ty: Type::Bool, span }
    }

    /// Checks `initial` and `final`, and gives the final phase.
    fn ends(&mut self, item: &'a Item) -> Option<Phase> {
        let phases = names_in(&self.values[self.model.scheduler.phase_enum], |_| true);
        let example = format!("initial {}", phases.first().unwrap_or(&"Run"));
        let initial = self.only(item, "initial", &example, |kind| match kind {
            ItemKind::Initial(value) => Some(*value),
            _ => None,
        });
        let example = format!("final {}", phases.last().unwrap_or(&"End"));
        let written = self.only(item, "final", &example, |kind| match kind {
            ItemKind::Final(value) => Some(*value),
            _ => None,
        });
        let initial = initial.and_then(|value| self.phase(value));
        let last = self.phase(written?)?;
        if initial == Some(last) {
            let message = "the final phase must differ from the initial one";
            let error = self.error("invalid-scheduler", written?.range(), message);
            return self.fail(error.help("add a phase such as `End`, in which a cycle is over"));
        }
        self.model.scheduler.initial = initial.unwrap_or(last);
        self.model.scheduler.last = last;
        Some(last)
    }

    /// The member that a scheduler must have exactly once.
    fn only<T>(
        &mut self,
        item: &Item,
        keyword: &str,
        example: &str,
        pick: impl Fn(&ItemKind) -> Option<T>,
    ) -> Option<T> {
        let mut found = item.members().iter().filter_map(|m| Some((m.name, pick(&m.kind)?)));
        let Some((first, value)) = found.next() else {
            let message = format!("the scheduler has no `{keyword}`");
            let error = self.error("invalid-scheduler", item.name, message);
            if !self.skipped.contains(keyword) {
                self.errors.push(error.help(format!("add a line such as `{example}`")));
            }
            return None;
        };
        for (again, _) in found {
            let message = format!("the scheduler has `{keyword}` twice");
            let error = self.error("invalid-scheduler", again, message);
            self.errors.push(error.label(self.span(first), "the other is here").help("keep one"));
        }
        Some(value)
    }

    fn edge(
        &mut self,
        item: &Item,
        ends: [surface::Value; 2],
        guard: &surface::Expr,
        last: Option<Phase>,
    ) {
        let name = self.text(item.name);
        let [source, target] = ends.map(|value| self.text(value.name));
        let signature = format!("transition {name} = ({source}, …, {target})");
        let def = self.enter(DefKind::Edge, item, signature);
        let (from, guard, to) =
            (self.phase(ends[0]), self.check(guard, Type::Bool), self.phase(ends[1]));
        if from.is_some() && from == last {
            let message = format!("no transition may leave the final phase `{source}`");
            let error = self.error("invalid-scheduler", ends[0].range(), message);
            self.errors.push(error.help("the next cycle starts by itself, in the initial phase"));
        }
        let [from, to] = [from, to].map(|phase| phase.unwrap_or(Phase::new(0)));
        let edge = Edge { decl: self.decl(def), from, to, guard };
        self.model.scheduler.edges.push(edge);
    }

    fn local(
        &mut self,
        item: &Item,
        phase: surface::Value,
        class: Option<Range>,
        condition: &surface::Expr,
    ) {
        let phase = self.phase(phase).unwrap_or(Phase::new(0));
        self.scope.every_class = class.is_none();
        let classes: Vec<_> = match class {
            Some(name) => self.class_named(name).into_iter().collect(),
            None => self.model.classes.indices().collect(),
        };
        for class in classes {
            self.scope.class = Some(class);
            let scope = self.span(self.with_gap(condition.range));
            self.symbols.member_scopes.push((scope, self.symbols.classes[class]));
            let (span, condition) = (self.span(item.range), self.check(condition, Type::Bool));
            self.model.scheduler.locals.push(LocalCondition { span, phase, class, condition });
        }
    }
}
