//! The statements of an effect as imperative Dafny, printed straight from the core.
//!
//! The contract supplies only names for the values of `:= *`, and formulas that Dafny has to prove.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::{Substitution, Value};
use super::frame::Frame;
use super::phrase::{Op, Phrase};
use super::sets::{Set, trigger};
use super::state::values;
use super::statement::{assignment, block, condition, statement};
use super::stretch::{Definitions, assumptions, facts, restart, side_branch};
use super::term::Terms;
use super::writer::Writer;
use crate::core::{Block, Expr, ExprKind, Stmt, StmtKind, Transition, for_each_stmt};
use crate::logic::{Case, Checkpoint, Form, Meaning, Term};
use crate::model::{ClaimId, ClassId, FieldId, Model, Type, VarId};

/// A solver tries the paths through code one by one. After this many, a stretch is checked alone.
const MAX_PATHS: u64 = 8;

/// The body of the method for a transition: its effect, and the end of the step.
pub fn step(
    writer: &mut Writer,
    terms: &mut Terms,
    transition: &Transition,
    case: &Case,
) -> Vec<String> {
    let shared = shared_fields(writer.printer.model, &transition.effect);
    writer.frame = Frame { shared, ..Frame::default() };
    Effect::new(writer, terms, transition.class, case).step(transition)
}

/// The fields that a block writes through any reference but `this`.
fn shared_fields(model: &Model, effect: &Block) -> BTreeSet<FieldId> {
    let (mut shared, mut pending, mut seen) = (BTreeSet::new(), vec![effect], BTreeSet::new());
    while let Some(block) = pending.pop() {
        for_each_stmt(block, &mut |it| match &it.kind {
            StmtKind::Assign { object, field, .. } | StmtKind::Havoc { object, field } => {
                shared.extend((!matches!(object.kind, ExprKind::This)).then_some(*field))
            }
            StmtKind::AssignAll { assignments, .. } => {
                shared.extend(assignments.iter().map(|(field, _)| *field))
            }
            StmtKind::Call { method, .. } => {
                pending.extend(seen.insert(*method).then(|| &model.core().methods[*method].body))
            }
            StmtKind::If { .. }
            | StmtKind::Let(..)
            | StmtKind::Assume(_)
            | StmtKind::Assert(..) => {}
        });
    }
    shared
}

struct Effect<'w, 'a> {
    writer: &'w mut Writer<'a>,
    terms: &'w mut Terms,
    class: ClassId,
    case: &'w Case,
    definitions: Definitions,
    /// The results that are first written in a branch, and so start with the value of their field.
    inherited: BTreeSet<FieldId>,
    /// How many `if`s and calls are open.
    depth: usize,
    /// The fields that may have been written since the stretch began.
    computed: BTreeSet<FieldId>,
    /// Whether a variable in scope was read from such a field.
    carries_values: bool,
    /// How many `:= *`, how many `if`s and calls, and how many of each assert have been written.
    havocs: usize,
    checkpoints: usize,
    asserts: FxHashMap<ClaimId, usize>,
}

/// Some lines of code, and how many paths lead through them.
struct Code {
    lines: Vec<String>,
    paths: u64,
}

impl Code {
    fn straight(lines: Vec<String>) -> Self {
        Self { lines, paths: 1 }
    }

    fn append(&mut self, next: Code) {
        self.lines.extend(next.lines);
        self.paths = self.paths.saturating_mul(next.paths);
    }
}

impl<'w, 'a> Effect<'w, 'a> {
    fn new(
        writer: &'w mut Writer<'a>,
        terms: &'w mut Terms,
        class: ClassId,
        case: &'w Case,
    ) -> Self {
        Self {
            writer,
            terms,
            class,
            case,
            definitions: Definitions::default(),
            inherited: BTreeSet::new(),
            depth: 0,
            computed: BTreeSet::new(),
            carries_values: false,
            havocs: 0,
            checkpoints: 0,
            asserts: FxHashMap::default(),
        }
    }

    fn step(mut self, transition: &Transition) -> Vec<String> {
        let (model, case) = (self.writer.printer.model, self.case);
        let declared = &model.classes[self.class];
        let mut code = self.block(&transition.effect, &Substitution::new(Vec::new()));
        let locations = model.location_enum(self.class);
        let target = transition.to.map(|to| (declared.location, self.writer.value(locations, to)));
        let resets = transition.consumes.iter().map(|&event| (event, Phrase::bool(false)));
        let ending = target.into_iter().chain(resets);
        for (field, value) in ending.chain([(declared.executed, Phrase::bool(true))]) {
            code.append(self.assign(&Phrase::this(), field, &value));
        }
        let assumed = assumptions(case, case.assumptions.len());
        code.lines.extend(self.define(values(&case.updates).chain(&assumed)));
        let start = |&field: &FieldId| {
            assignment(&self.writer.result(field), &self.writer.field(field, &Phrase::this()))
        };
        self.inherited.iter().map(start).chain(code.lines).collect()
    }

    fn block(&mut self, statements: &Block, names: &Substitution) -> Code {
        let has_checkpoint =
            |it: &Stmt| matches!(it.kind, StmtKind::If { .. } | StmtKind::Call { .. });
        let last = statements.iter().rposition(has_checkpoint);
        let (mut checked, mut stretch) = (Code::straight(Vec::new()), Code::straight(Vec::new()));
        let outer = self.definitions.assumed.clone();
        let (mut assumed, mut first) = (outer.clone(), None);
        let (mut names, carried) = (names.clone(), self.carries_values);
        let is_let = |it: &Stmt| matches!(it.kind, StmtKind::Let(..));
        let is_long =
            statements.iter().filter(|it| has_checkpoint(it)).count() > MAX_PATHS.ilog2() as usize;
        for (index, it) in statements.iter().enumerate() {
            if !self.writer.spend(1) {
                break;
            }
            stretch.append(self.statement(it, &mut names));
            // A variable must outlive its stretch, so the code up to it goes on no side branch.
            // In a long block, the `if` or call before it has therefore ended a stretch.
            if is_let(it) {
                checked.append(std::mem::replace(&mut stretch, Code::straight(Vec::new())));
                assumed.clone_from(&self.definitions.assumed);
            }
            if !has_checkpoint(it) {
                continue;
            }
            self.checkpoints += 1;
            let Some(checkpoint) = self.case.checkpoints.get(self.checkpoints - 1) else {
                continue;
            };
            let first = *first.get_or_insert(checkpoint);
            let rest = &statements[index + 1..];
            let is_last_chance =
                is_long && rest.iter().take_while(|it| !has_checkpoint(it)).any(is_let);
            if (stretch.paths >= MAX_PATHS || is_last_chance) && Some(index) != last {
                checked.lines.push(self.cut(&mut stretch, checkpoint));
                self.definitions.assumed.clone_from(&assumed);
                if !self.carries_values {
                    let model = self.writer.printer.model;
                    self.definitions.settle(model, (self.depth > 0).then_some(first), checkpoint);
                }
            }
        }
        (self.definitions.assumed, self.carries_values) = (outer, carried);
        checked.append(stretch);
        checked
    }

    fn inner_block(&mut self, statements: &Block, names: &Substitution) -> Code {
        self.depth += 1;
        let code = self.block(statements, names);
        self.depth -= 1;
        self.computed.extend(self.writer.frame.written.keys());
        code
    }

    /// Proves on a side branch that a stretch ends in the state of the checkpoint, and begins the
    /// next stretch in that state.
    fn cut(&mut self, stretch: &mut Code, checkpoint: &Checkpoint) -> String {
        let assumed = assumptions(self.case, checkpoint.assumed);
        stretch.lines.extend(self.define(values(&checkpoint.updates).chain(&assumed)));
        let facts = facts(self.writer, self.terms, self.class, self.case, checkpoint);
        let next = Code::straight(restart(self.writer, &facts));
        self.computed.clear();
        side_branch(std::mem::replace(stretch, next).lines, &facts)
    }

    /// Names the symbols of some terms, and assumes the definitions that their proof needs.
    fn define<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Vec<String> {
        let terms = Vec::from_iter(terms);
        self.terms.name_symbols(self.writer, terms.iter().copied());
        let missing = self.definitions.missing(terms);
        let definitions = missing.iter().filter_map(|it| self.terms.definition(self.writer, it));
        let remark = (!missing.is_empty()).then(|| "// Names for intermediate values.".to_owned());
        remark.into_iter().chain(definitions.map(|it| statement("assume {:axiom}", &it))).collect()
    }

    fn statement(&mut self, it: &Stmt, names: &mut Substitution) -> Code {
        match &it.kind {
            StmtKind::Let(var, value) => {
                let mut lines = Vec::new();
                let value = self.argument(*var, value, names, &mut lines);
                names.bind(*var, value);
                Code::straight(lines)
            }
            StmtKind::Assign { object, field, value } => {
                let (object, value) =
                    (names.expr(self.writer, object), names.expr(self.writer, value));
                self.assign(&object, *field, &value)
            }
            StmtKind::Havoc { object, field } => {
                let (object, value) = (names.expr(self.writer, object), self.havoc(*field));
                let mut code = Code::straight(Vec::new());
                let mut any = value.clone().unwrap_or_else(|| Phrase::atom("*"));
                if value.is_none() && !self.writer.has_heap {
                    let ty = self.writer.printer.model.fields[*field].ty;
                    any = self.variable("value", ty, &any, &mut code.lines);
                }
                code.append(self.assign(&object, *field, &any));
                code.lines.iter_mut().for_each(|line| *line += " // any value");
                if let (Some(value), Some(range)) = (value, self.writer.printer.model.range(*field))
                {
                    let above = Phrase::int(&range.low).infix(Op::AT_MOST, &value);
                    let below = value.infix(Op::AT_MOST, &Phrase::int(&range.high));
                    code.lines.push(statement("assume {:axiom}", &Phrase::all(vec![above, below])));
                }
                code
            }
            StmtKind::AssignAll { var, set, assignments } if !self.writer.has_heap => {
                self.overwrite_all(*var, set, assignments, names)
            }
            StmtKind::AssignAll { var, set, assignments } => {
                self.assign_all(*var, set, assignments, names)
            }
            StmtKind::If { condition: test, then, otherwise } => {
                let test = names.expr(self.writer, test);
                let is_chain = matches!(otherwise[..], [Stmt { kind: StmtKind::If { .. }, .. }]);
                let before = self.writer.frame.versions.clone();
                let mut then = self.inner_block(then, names);
                let taken = std::mem::replace(&mut self.writer.frame.versions, before.clone());
                let mut otherwise = self.inner_block(otherwise, names);
                let [first, second] = self.writer.join(&before, taken);
                let is_chain = is_chain && second.is_empty();
                then.lines.extend(first);
                otherwise.lines.extend(second);
                let mut text = block(&condition(&test), &then.lines);
                match otherwise.lines.as_slice() {
                    [] => {}
                    [chained] if is_chain => text = format!("{text} else {chained}"),
                    rest => text += &block(" else", rest),
                }
                let paths = then.paths.saturating_add(otherwise.paths);
                Code { lines: vec![text], paths }
            }
            StmtKind::Assume(test) => {
                Code::straight(vec![statement("assume {:axiom}", &names.expr(self.writer, test))])
            }
            StmtKind::Assert(claim, test) => {
                let proved = self.proved_of(*claim);
                let mut lines = self.define([&proved].into_iter());
                let name = &self.writer.printer.model.claims[*claim].decl.name;
                lines
                    .push(format!("// {name}: the formula that its obligation proves implies it."));
                let proved = self.terms.old(self.writer, &proved);
                let holds = proved.infix(Op::Implies, &names.expr(self.writer, test));
                lines.push(statement("assert", &holds));
                Code::straight(lines)
            }
            StmtKind::Call { method, args } => {
                let model = self.writer.printer.model;
                let method = &model.core().methods[*method];
                let mut lines = vec![format!("// method {}", method.decl.name)];
                let (mut vars, outer) = (Vec::new(), self.carries_values);
                for (&param, argument) in method.params.iter().zip(args) {
                    vars.push((param, self.argument(param, argument, names, &mut lines)));
                }
                let mut code = Code::straight(lines);
                code.append(self.inner_block(&method.body, &Substitution::new(vars)));
                self.carries_values = outer;
                code
            }
        }
    }

    fn assign(&mut self, object: &Phrase, field: FieldId, value: &Phrase) -> Code {
        self.computed.insert(field);
        if !self.writer.has_heap && self.writer.frame.shared.contains(&field) {
            let chosen = |_: &mut Writer, x: &Phrase| x.infix(Op::Eq, object);
            return Code::straight(
                self.writer.overwrite(&chosen, &[(field, &|_, _| value.clone())]),
            );
        }
        let is_new = !self.writer.frame.written.contains_key(&field);
        let line = self.writer.store(object, field, value);
        if self.writer.frame.is_local(field) && is_new && self.depth > 0 {
            self.inherited.insert(field);
        }
        Code::straight(vec![line])
    }

    /// A parameter of which nothing is known is any value, and one that the contract can name.
    fn havoc(&mut self, field: FieldId) -> Option<Phrase> {
        let (earlier, rest) = self.case.havocs.split_at(self.havocs.min(self.case.havocs.len()));
        self.havocs += 1;
        let ty = self.writer.printer.model.fields[field].ty;
        let symbol = rest.first().map(|(symbol, _)| symbol).filter(|it| {
            matches!(it.meaning, Meaning::Free)
                && it.ty == ty
                && earlier.iter().all(|(used, _)| used != *it)
        })?;
        self.terms.name_symbols(self.writer, [&Term::new(Form::Symbol(symbol.clone(), None))]);
        Some(Phrase::atom(self.terms.symbol(symbol)))
    }

    /// The value of a parameter of a method, or of a `let` name.
    fn argument(
        &mut self,
        var: VarId,
        expr: &Expr,
        names: &Substitution,
        lines: &mut Vec<String>,
    ) -> Value {
        let model = self.writer.printer.model;
        let (value, reads) = self.fixed(&model.vars[var].name, expr, names, lines);
        self.carries_values |= !reads.is_disjoint(&self.computed);
        value
    }

    /// What the obligation of an assert proves about this occurrence of it.
    fn proved_of(&mut self, claim: ClaimId) -> Term {
        let seen = self.asserts.entry(claim).or_default();
        let found = self.case.assertions.iter().filter(|it| it.claim == claim).nth(*seen);
        *seen += 1;
        found.map_or(Term::bool(true), |it| {
            let assumed = assumptions(self.case, it.assumed).into_iter();
            Term::implies(Term::and(assumed.chain([it.path.clone()])), it.condition.clone())
        })
    }

    fn variable(
        &mut self,
        hint: &str,
        ty: Type,
        value: &Phrase,
        lines: &mut Vec<String>,
    ) -> Phrase {
        let (name, ty) = (self.writer.local(hint), self.writer.ty(ty));
        lines.push(assignment(&format!("var {name}: {ty}"), value));
        Phrase::atom(name)
    }

    /// The value that an expression has now, whatever is assigned later, and the fields that it reads.
    fn fixed(
        &mut self,
        hint: &str,
        expr: &Expr,
        names: &Substitution,
        lines: &mut Vec<String>,
    ) -> (Value, BTreeSet<FieldId>) {
        let (value, reads) = self.writer.reading(|writer| names.value(writer, expr));
        let value = match (value, expr.ty) {
            (Value::Single(value), ty) => Value::Single(self.variable(hint, ty, &value, lines)),
            (Value::Set(set), Type::Set(class)) if !reads.is_empty() => {
                Value::Set(self.fixed_set(hint, class, &set, lines))
            }
            (value, _) => value,
        };
        (value, reads)
    }

    fn fixed_set(
        &mut self,
        hint: &str,
        class: ClassId,
        set: &Set,
        lines: &mut Vec<String>,
    ) -> Rc<Set> {
        Rc::new(match set {
            _ if !self.writer.spend(1) => Set::Members(Vec::new()),
            Set::Named(name) | Set::Filter { comprehension: name, .. } => {
                Set::Named(self.variable(hint, Type::Set(class), name, lines))
            }
            Set::Members(members) => {
                let mut fix = |ty, it: &Phrase| self.variable(hint, ty, it, lines);
                Set::Members(
                    members
                        .iter()
                        .map(|(when, member)| {
                            (
                                when.as_ref().map(|it| fix(Type::Bool, it)),
                                fix(Type::Object(class), member),
                            )
                        })
                        .collect(),
                )
            }
            Set::Op(op, a, b) => Set::Op(
                *op,
                self.fixed_set(hint, class, a, lines),
                self.fixed_set(hint, class, b, lines),
            ),
            Set::If(test, a, b) => Set::If(
                self.variable(hint, Type::Bool, test, lines),
                self.fixed_set(hint, class, a, lines),
                self.fixed_set(hint, class, b, lines),
            ),
        })
    }

    /// A `forall` without a heap.
    fn overwrite_all(
        &mut self,
        var: VarId,
        set: &Expr,
        assignments: &[(FieldId, Expr)],
        names: &Substitution,
    ) -> Code {
        self.computed.extend(assignments.iter().map(|(field, _)| *field));
        let range = names.set(self.writer, set);
        let values = Vec::from_iter(assignments.iter().map(|(field, value)| {
            (*field, move |writer: &mut Writer, x: &Phrase| names.with(var, x).expr(writer, value))
        }));
        let values = Vec::from_iter(values.iter().map(|(field, value)| (*field, value as _)));
        Code::straight(self.writer.overwrite(&|writer, x| writer.member(x, &range), &values))
    }

    fn assign_all(
        &mut self,
        var: VarId,
        set: &Expr,
        assignments: &[(FieldId, Expr)],
        names: &Substitution,
    ) -> Code {
        let mut saves = Vec::new();
        let lines = &mut saves;
        let ((Value::Set(range), _), Type::Set(class)) =
            (self.fixed("chosen", set, names, lines), set.ty)
        else {
            return Code::straight(saves);
        };
        let model = self.writer.printer.model;
        // A value that reads a field written before it is saved first.
        let mut written = BTreeSet::new();
        let mut writes = Vec::new();
        if let Set::Members(members) = &*range {
            for (when, member) in members {
                let mut each = Vec::new();
                for (field, value) in assignments {
                    let (mut value, reads) =
                        self.writer.reading(|writer| names.with(var, member).expr(writer, value));
                    if !reads.is_disjoint(&written) {
                        value = self.variable("value", model.fields[*field].ty, &value, lines);
                    }
                    each.extend(self.assign(member, *field, &value).lines);
                    written.insert(*field);
                }
                match when {
                    Some(when) => writes.push(block(&condition(when), &each)),
                    None => writes.extend(each),
                }
            }
        } else {
            let mut chosen = self.writer.set(&range, class);
            if !matches!(*range, Set::Named(_)) {
                chosen = self.variable("chosen", set.ty, &chosen, lines);
            }
            let (name, ty) =
                (self.writer.local(&model.vars[var].name), self.writer.ty(Type::Object(class)));
            let (x, inside) = (Phrase::atom(&name), Phrase::atom(&name).infix(Op::In, &chosen));
            for (field, value) in assignments {
                let (mut value, reads) =
                    self.writer.reading(|writer| names.with(var, &x).expr(writer, value));
                if !reads.is_disjoint(&written) {
                    let head = format!("map {name}: {ty} {} | {}", trigger(&inside), inside.text());
                    let (saved, of) =
                        (self.writer.local("values"), self.writer.ty(model.fields[*field].ty));
                    let target = format!("var {saved}: map<{ty}, {of}>");
                    lines.push(assignment(&target, &Phrase::binding(&head, &value)));
                    value = Phrase::atom(format!("{saved}[{name}]"));
                }
                let head = format!("forall {name}: {ty} | {}", inside.text());
                writes.push(block(&head, &self.assign(&x, *field, &value).lines));
                written.insert(*field);
            }
        }
        lines.extend(writes);
        let members = if let Set::Members(members) = &*range { &members[..] } else { &[] };
        let optional = members.iter().filter(|(when, _)| when.is_some()).count();
        Code { lines: saves, paths: 1 << optional.min(32) }
    }
}
