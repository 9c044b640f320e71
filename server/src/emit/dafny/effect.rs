//! The statements of an effect as imperative Dafny, printed straight from the model.
//!
//! The contract supplies only names for the values of `:= *`, and formulas that Dafny has to prove.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::{Scope, Value};
use super::frame::{Frame, this, values};
use super::phrase::Phrase;
use super::sets::{Set, trigger};
use super::term::Terms;
use super::unit::places;
use super::writer::{Writer, assignment, block, condition, statement};
use crate::logic::{Assumption, Case, Checkpoint, Kind, Meaning, Term};
use crate::model::{
    Block, ClaimId, ClassId, Expr, FieldId, FieldKind, Stmt, StmtKind, Type, VarId,
};

/// A solver tries the paths through code one by one. After this many, a stretch is checked alone.
const MAX_PATHS: u64 = 8;

pub struct Effect<'w, 'a> {
    writer: &'w mut Writer<'a>,
    terms: &'w mut Terms,
    pub frame: Frame,
    class: ClassId,
    case: &'w Case,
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

impl<'w, 'a> Effect<'w, 'a> {
    pub fn new(
        writer: &'w mut Writer<'a>,
        terms: &'w mut Terms,
        class: ClassId,
        case: &'w Case,
    ) -> Self {
        let asserts = FxHashMap::default();
        Self {
            writer,
            terms,
            frame: Frame::default(),
            class,
            case,
            havocs: 0,
            checkpoints: 0,
            asserts,
        }
    }

    pub fn write(&mut self, effect: &Block) -> Vec<String> {
        self.block(effect, &Scope::new(this(), Vec::new())).lines
    }

    fn block(&mut self, statements: &Block, scope: &Scope) -> Code {
        let has_checkpoint =
            |it: &Stmt| matches!(it.kind, StmtKind::If { .. } | StmtKind::Call { .. });
        let last = statements.iter().rposition(has_checkpoint);
        let (mut checked, mut stretch) = (Vec::new(), Code { lines: Vec::new(), paths: 1 });
        for (index, it) in statements.iter().enumerate() {
            if !self.writer.spend(1) {
                break;
            }
            let code = self.statement(it, scope);
            stretch.lines.extend(code.lines);
            stretch.paths = stretch.paths.saturating_mul(code.paths);
            if has_checkpoint(it) {
                self.checkpoints += 1;
                if stretch.paths >= MAX_PATHS
                    && Some(index) != last
                    && let Some(checkpoint) = self.case.checkpoints.get(self.checkpoints - 1)
                {
                    checked.push(self.cut(&mut stretch, checkpoint));
                }
            }
        }
        checked.extend(stretch.lines);
        Code { lines: checked, paths: stretch.paths }
    }

    /// Proves on a side branch that a stretch ends in the state of the checkpoint, and begins the
    /// next stretch in that state.
    fn cut(&mut self, stretch: &mut Code, checkpoint: &Checkpoint) -> String {
        let assumed: Vec<Term> = self
            .case
            .assumptions
            .iter()
            .take(checkpoint.assumed)
            .map(Assumption::formula)
            .collect();
        self.terms.declare_symbols(self.writer, values(&checkpoint.updates).chain(&assumed));
        let mut state = self.frame.state(self.writer, self.terms, self.class, &checkpoint.updates);
        state.extend(assumed.iter().map(|term| self.terms.old(self.writer, term)));
        let mut next = vec!["// Go on from the state just proved.".to_owned()];
        let entries = self.frame.entries(self.writer);
        next.extend((!entries.is_empty()).then(|| statement("modify", &places(&entries))));
        next.extend(state.iter().map(|fact| statement("assume {:axiom}", fact)));
        let mut lines = std::mem::replace(stretch, Code { lines: next, paths: 1 }).lines;
        lines.extend(state.iter().map(|fact| statement("assert", fact)));
        lines.push("assume {:axiom} false; // This stretch is checked.".into());
        block("if *", &lines)
    }

    fn statement(&mut self, it: &Stmt, scope: &Scope) -> Code {
        let mut lines = Vec::new();
        let mut paths = 1;
        match &it.kind {
            StmtKind::Assign { object, field, value } => {
                let (object, value) =
                    (scope.expr(self.writer, object), scope.expr(self.writer, value));
                lines.push(self.assign(&object, *field, &value));
            }
            StmtKind::Havoc { object, field } => {
                let (object, value) = (scope.expr(self.writer, object), self.havoc(*field));
                lines.push(self.assign(&object, *field, &value) + " // any value");
            }
            StmtKind::AssignAll { var, set, assignments } => {
                self.assign_all(*var, set, assignments, scope, &mut lines)
            }
            StmtKind::If { condition: test, then, otherwise } => {
                let test = scope.expr(self.writer, test);
                let (then, otherwise) = (self.block(then, scope), self.block(otherwise, scope));
                let mut text = block(&condition(&test), &then.lines);
                match otherwise.lines.as_slice() {
                    [] => {}
                    [chained] if chained.starts_with("if ") => {
                        text = format!("{text} else {chained}")
                    }
                    rest => text += &block(" else", rest),
                }
                lines.push(text);
                paths = then.paths.saturating_add(otherwise.paths);
            }
            StmtKind::Assume(test) => {
                lines.push(statement("assume {:axiom}", &scope.expr(self.writer, test)))
            }
            StmtKind::Assert(claim, test) => {
                let name = &self.writer.printer.model.claims[*claim].decl.name;
                lines
                    .push(format!("// {name}: the formula that its obligation proves implies it."));
                let tie = self.proved_of(*claim).infix("==>", &scope.expr(self.writer, test));
                lines.push(statement("assert", &tie));
            }
            StmtKind::Call { method, args } => {
                let model = self.writer.printer.model;
                let method = &model.methods[*method];
                lines.push(format!("// method {}", method.decl.name));
                let mut vars = Vec::new();
                for (&param, argument) in method.params.iter().zip(args) {
                    vars.push((
                        param,
                        self.fixed(&model.vars[param].name, argument, scope, &mut lines),
                    ));
                }
                let body = self.block(&method.body, &Scope::new(this(), vars));
                lines.extend(body.lines);
                paths = body.paths;
            }
        }
        Code { lines, paths }
    }

    fn assign(&mut self, object: &Phrase, field: FieldId, value: &Phrase) -> String {
        let target = self.frame.target(self.writer, field, object);
        if self.writer.printer.model.fields[field].kind != FieldKind::Timer {
            return assignment(&target, value);
        }
        let zero = Phrase::atom("0");
        assignment(&target, &Phrase::choice(&value.infix("<=", &zero), &zero, value))
    }

    /// A parameter of which nothing is known is any value, and one that the contract can name.
    fn havoc(&mut self, field: FieldId) -> Phrase {
        let (earlier, rest) = self.case.havocs.split_at(self.havocs.min(self.case.havocs.len()));
        self.havocs += 1;
        let ty = self.writer.printer.model.fields[field].ty;
        let symbol = rest.first().map(|(symbol, _)| symbol);
        match symbol.filter(|it| {
            matches!(it.meaning, Meaning::Free)
                && it.ty == ty
                && earlier.iter().all(|(used, _)| used != *it)
        }) {
            Some(symbol) => {
                self.terms
                    .declare_symbols(self.writer, [&Term::new(Kind::Symbol(symbol.clone(), None))]);
                Phrase::atom(self.terms.symbol(symbol))
            }
            None => Phrase::atom("*"),
        }
    }

    /// What the obligation of an assert proves about this occurrence of it.
    fn proved_of(&mut self, claim: ClaimId) -> Phrase {
        let seen = self.asserts.entry(claim).or_default();
        let found = self.case.assertions.iter().filter(|it| it.claim == claim).nth(*seen);
        *seen += 1;
        let proved = found.map_or(Term::bool(true), |it| {
            let assumed = self.case.assumptions.iter().take(it.assumed).map(Assumption::formula);
            Term::implies(Term::and(assumed.chain([it.path.clone()])), it.condition.clone())
        });
        self.terms.declare_symbols(self.writer, [&proved]);
        self.terms.old(self.writer, &proved)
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

    /// The value that an expression has now, whatever is assigned later.
    fn fixed(&mut self, hint: &str, expr: &Expr, scope: &Scope, lines: &mut Vec<String>) -> Value {
        let (value, reads) = self.writer.reading(|writer| scope.value(writer, expr));
        match (value, expr.ty) {
            (Value::Single(value), ty) => Value::Single(self.variable(hint, ty, &value, lines)),
            (Value::Set(set), Type::Set(class)) if !reads.is_empty() => {
                Value::Set(self.fixed_set(hint, class, &set, lines))
            }
            (value, _) => value,
        }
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
            Set::Named(name) => Set::Named(self.variable(hint, Type::Set(class), name, lines)),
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

    fn assign_all(
        &mut self,
        var: VarId,
        set: &Expr,
        assignments: &[(FieldId, Expr)],
        scope: &Scope,
        lines: &mut Vec<String>,
    ) {
        let (Value::Set(range), Type::Set(class)) =
            (self.fixed("chosen", set, scope, lines), set.ty)
        else {
            return;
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
                        self.writer.reading(|writer| scope.with(var, member).expr(writer, value));
                    if !reads.is_disjoint(&written) {
                        value = self.variable("value", model.fields[*field].ty, &value, lines);
                    }
                    each.push(self.assign(member, *field, &value));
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
            let (x, inside) = (Phrase::atom(&name), Phrase::atom(&name).infix("in", &chosen));
            for (field, value) in assignments {
                let (mut value, reads) =
                    self.writer.reading(|writer| scope.with(var, &x).expr(writer, value));
                if !reads.is_disjoint(&written) {
                    let head = format!("map {name}: {ty} {} | {}", trigger(&inside), inside.text());
                    let (saved, of) =
                        (self.writer.local("values"), self.writer.ty(model.fields[*field].ty));
                    lines.push(assignment(
                        &format!("var {saved}: map<{ty}, {of}>"),
                        &Phrase::binding(&head, &value),
                    ));
                    value = Phrase::atom(format!("{saved}[{name}]"));
                }
                writes.push(block(
                    &format!("forall {name}: {ty} | {}", inside.text()),
                    &[self.assign(&x, *field, &value)],
                ));
                written.insert(*field);
            }
        }
        lines.extend(writes);
    }
}
