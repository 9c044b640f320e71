//! The features of a model: its fields and links, the conditions and predicates written in it, and
//! comparisons between the numbers that it relates.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Grain;
use super::cycles::is_redundant;
use super::feature::{Cases, Feature, Interval, MAX_ARITY, Role, Shape};
use super::units::{Unit, Units};
use crate::core::{Expr, ExprKind};
use crate::logic::{ArithOp, CompareOp, Form, Reads, Source, Term, Theory, Var, translate};
use crate::model::{ClassId, FieldId, FieldKind, Model, PredicateId, Quantifier, Type, ValueId};

/// A longer condition would not make an invariant that anyone wants to read.
const LARGEST_CONDITION: u32 = 60;
const MOST_CONSTANTS: usize = 14;
/// The most fields of one unit that are compared in pairs, and that are added up.
const MOST_COMPARED: usize = 24;
const MOST_SUMMED: usize = 8;

pub fn features(theory: &Theory, grain: Grain) -> Vec<Rc<Feature>> {
    let model = &*theory.model;
    let mut it = Vocabulary {
        model,
        formals: FxHashMap::default(),
        known: FxHashSet::default(),
        features: vec![],
        units: Units::new(model),
        starts: BTreeMap::new(),
        claimed: Reads::default(),
        unused: BTreeSet::new(),
        grain,
    };
    if grain == Grain::Cycle {
        let passes =
            |id: &FieldId| matches!(model.fields[*id].kind, FieldKind::Input | FieldKind::Executed);
        // Such as the last value of a ranking.
        let is_worked_out = |id: &FieldId| {
            let is_sum = |it: &&Term| matches!(it.form(), Form::Arith(..) | Form::Ite(..));
            let next = theory.remembered(*id).filter(is_sum);
            next.is_some_and(|it| {
                it.reads_any(&|it| model.is_hidden(it)) && !it.reads_any(&|it| it == *id)
            })
        };
        let is_unused = |id: &FieldId| passes(id) || is_redundant(theory, *id) || is_worked_out(id);
        it.unused = model.fields.indices().filter(is_unused).collect();
    }
    theory.facts.values().for_each(|fact| it.claimed.merge(&fact.reads));
    let cases = theory.contracts.iter().flat_map(|contracts| contracts.exec.iter().flatten());
    cases
        .flat_map(|case| &case.assertions)
        .for_each(|assertion| it.claimed.add(&assertion.condition));
    it.fields();
    let is_condition = |id: &PredicateId| model.predicates[*id].body.ty == Type::Bool;
    model.predicates.indices().filter(is_condition).for_each(|id| it.predicate(id));
    it.conditions(theory);
    it.memories(theory);
    if grain == Grain::Step {
        it.local_conditions(theory);
    }
    let units = it.units.clone();
    units.iter().for_each(|unit| it.comparisons(unit));
    units.by_class(model).iter().filter(|unit| unit.counts).for_each(|unit| it.sums(unit));
    it.features
}

struct Vocabulary<'m> {
    model: &'m Model,
    /// All features share their variables, so that equal ones are equal terms.
    formals: FxHashMap<(ClassId, usize), Var>,
    known: FxHashSet<Shape>,
    features: Vec<Rc<Feature>>,
    units: Units,
    /// The constants that each timer is set to.
    starts: BTreeMap<FieldId, BTreeSet<i64>>,
    /// What the invariants, properties, local conditions and asserts read.
    claimed: Reads,
    /// The fields that tell nothing at the start of a cycle, if that is what features are about.
    unused: BTreeSet<FieldId>,
    grain: Grain,
}

impl Vocabulary<'_> {
    fn formal_var(&mut self, class: ClassId, place: usize) -> &Var {
        self.formals.entry((class, place)).or_insert_with(|| Var::fresh("v", class))
    }

    fn formal(&mut self, class: ClassId, place: usize) -> Term {
        self.formal_var(class, place).term()
    }

    /// A field of the variable in some place. A memory takes that one and the next.
    fn read(&mut self, field: FieldId, place: usize) -> Term {
        let owners = self.model.owners(field).into_iter().zip(place..);
        let mut owners: Vec<Term> = owners.map(|(class, at)| self.formal(class, at)).collect();
        match self.model.is_hidden(field) {
            true => Term::new(Form::Entry(field, owners)),
            false => Term::field(field, owners.remove(0)),
        }
    }

    fn quantity(&mut self, field: FieldId, place: usize) -> Term {
        let value = self.read(field, place);
        let is_set = matches!(self.model.fields[field].ty, Type::Set(_));
        if is_set { Term::new(Form::Size(value)) } else { value }
    }

    /// Its variables are its free ones, in the order in which they are written.
    fn add(&mut self, shape: Shape, role: Role, tier: usize, symmetric: bool) {
        let mut vars = match &shape {
            Shape::Flag(term) | Shape::Choice(term, ..) => Term::free_vars([term]),
            Shape::Order(a, b, _) => Term::free_vars([a, b]),
        };
        if matches!(role, Role::Member(_)) {
            vars.reverse();
        }
        self.add_over(vars, shape, role, tier, symmetric);
    }

    fn add_over(&mut self, vars: Vec<Var>, shape: Shape, role: Role, tier: usize, symmetric: bool) {
        if vars.len() > MAX_ARITY || shape.width() < 2 || !self.known.insert(shape.clone()) {
            return;
        }
        let cases: Vec<Term> = (0..shape.width()).map(|case| shape.test(1 << case)).collect();
        let is_of_use =
            || !cases[0].reads().phase && !cases[0].reads_any(&|it| self.unused.contains(&it));
        if self.grain == Grain::Cycle && !is_of_use() {
            return;
        }
        let mut reads = BTreeSet::new();
        cases[0].walk(&mut |term| {
            if let Form::Field(field, object) = term.form()
                && self.model.fields[*field].kind.is_mutable()
            {
                reads.insert((*field, vars.iter().position(|var| var.term() == *object)));
            } else if let Form::Entry(field, objects) = term.form()
                && self.model.fields[*field].kind.is_mutable()
            {
                let first = vars.iter().position(|var| Some(&var.term()) == objects.first());
                reads.insert((*field, first));
            }
        });
        let is_claimed = reads.iter().any(|(field, _)| self.claimed.fields.contains(field));
        let (id, reads) = (self.features.len() as u32, reads.into_iter().collect());
        let feature = Feature {
            id,
            vars,
            shape,
            role,
            tier,
            symmetric,
            reads,
            is_claimed,
            is_local: false,
            cases,
        };
        self.features.push(Rc::new(feature));
    }

    fn guess_at_places(&mut self, shape: &Shape, is_wanted: bool) {
        let found =
            self.features.iter_mut().rev().take_while(|_| is_wanted).find(|it| it.shape == *shape);
        found.and_then(Rc::get_mut).into_iter().for_each(|it| it.is_local = true);
    }

    /// A comparison of numbers. One that `is_steady` stays as it is while timers and counters run.
    fn compare(&mut self, shape: Shape, tier: usize, symmetric: bool, is_steady: bool) {
        self.add(shape.clone(), Role::Comparison, tier, symmetric);
        self.guess_at_places(&shape, is_steady && self.grain == Grain::Cycle);
    }

    fn choice(&mut self, term: Term, role: Role) {
        let Type::Enum(of) = term.ty(self.model) else { return };
        let width = self.model.enums[of].values.len();
        if width <= Cases::BITS as usize {
            return self.add(Shape::Choice(term, of, width), role, 0, false);
        }
        for value in (0..width).map(|it| Term::new(Form::Enum(of, ValueId::new(it)))) {
            self.add(Shape::Flag(Term::equal(term.clone(), value)), Role::Comparison, 0, false);
        }
    }

    fn fields(&mut self) {
        let model = self.model;
        self.choice(Term::new(Form::Phase), Role::Phase);
        for class in model.classes.indices() {
            let same = Term::equal(self.formal(class, 0), self.formal(class, 1));
            self.add(Shape::Flag(same), Role::Same, 0, true);
        }
        for (id, field) in model.fields.iter_enumerated() {
            if let Some(list) = model.ordered_by(id) {
                self.order(list, id);
                continue;
            }
            let value = self.read(id, 0);
            match field.ty {
                Type::Bool => {
                    let shape = Shape::Flag(value);
                    self.add(shape.clone(), Role::Field(id), 0, false);
                    let is_state = matches!(field.kind, FieldKind::Var | FieldKind::Event);
                    self.guess_at_places(
                        &shape,
                        is_state && (self.grain == Grain::Cycle || !model.is_hidden(id)),
                    );
                }
                Type::Enum(_) => self.choice(value, Role::Field(id)),
                Type::Set(class) if field.kind.is_mutable() => {
                    let count = model.owners(id).len();
                    let member = Term::member(self.formal(class, count), value.clone());
                    let role = if count == 1 { Role::Member(id) } else { Role::Condition };
                    self.add(Shape::Flag(member), role, 0, false);
                    let is_none = Term::equal(value, Term::new(Form::SetLiteral(class, vec![])));
                    self.add(Shape::Flag(is_none), Role::Field(id), 0, false);
                }
                Type::Set(class) => {
                    let member = Term::member(self.formal(class, 1), value);
                    self.add(Shape::Flag(member), Role::Member(id), 0, false);
                }
                Type::Object(class) => {
                    let refers = Term::equal(value.clone(), self.formal(class, 1));
                    self.add(Shape::Flag(refers), Role::Reference(id), 0, false);
                    let alike =
                        |&other: &FieldId| other >= id && model.fields[other].ty == field.ty;
                    for other in model.fields.indices().filter(alike) {
                        let shared = Term::equal(value.clone(), self.read(other, 1));
                        self.add(Shape::Flag(shared), Role::Shared, 0, other == id);
                    }
                }
                Type::Int | Type::AnyObject => {}
            }
        }
    }

    /// `path.before(a, b)`.
    fn order(&mut self, list: FieldId, order: FieldId) {
        let classes = self.model.owners(order);
        let vars =
            [(0, 0), (1, 1), (1, 2)].map(|(at, place)| self.formal_var(classes[at], place).clone());
        let [owner, a, b] = vars.clone().map(|it| it.term());
        let position = |it: &Term| Term::new(Form::Entry(order, vec![owner.clone(), it.clone()]));
        let earlier = Term::compare(CompareOp::Lt, position(&a), position(&b));
        let members = [a, b].map(|it| Term::member(it, Term::field(list, owner.clone())));
        let before = Term::and(members.into_iter().chain([earlier]));
        self.add_over(vars.into(), Shape::Flag(before), Role::Before(list), 0, false);
    }

    /// Each memory of a field against that field, as in `x.count == prev(x.count)`, and each
    /// `duration` as a counter.
    fn memories(&mut self, theory: &Theory) {
        for &field in self.model.hidden.memories.keys() {
            let Some(next) = theory.remembered(field) else { continue };
            let (memory, arguments) = (self.read(field, 0), Var::arguments(self.model, field));
            let formals: Vec<Term> = memory.form().children().cloned().collect();
            let present = next.substitute_all(&arguments, &formals);
            self.assigned(field, &present);
            let is_plain = matches!(present.form(), Form::Field(..) | Form::Entry(..));
            let shape = match memory.ty(self.model) {
                _ if !is_plain => continue,
                Type::Int => Shape::Order(present, memory, Interval::around(-1..=1)),
                _ => Shape::Flag(Term::equal(present, memory)),
            };
            self.add(shape, Role::Comparison, 0, false);
        }
    }

    /// A predicate whose parameters are all objects.
    fn predicate(&mut self, id: PredicateId) {
        let (model, predicate) = (self.model, &self.model.core().functions[id]);
        // Only a closed formula can be translated, so the parameters are bound and then freed again.
        let (mut closed, span) = (predicate.body.clone(), predicate.body.span);
        for &var in predicate.params.iter().rev() {
            let Type::Object(class) = model.vars[var].ty else { return };
            let node = |kind, ty| Expr { kind, ty, span, is_derived: true };
            let set = Some(Box::new(node(ExprKind::AllOf(class), Type::Set(class))));
            let (quantifier, body) = (Quantifier::Forall, Box::new(closed));
            closed = node(ExprKind::Quantified { quantifier, var, set, body }, Type::Bool);
        }
        let Ok(mut body) = translate(model, predicate.class, &closed) else { return };
        let mut vars: Vec<Var> = predicate.class.map(Var::this).into_iter().collect();
        for _ in &predicate.params {
            let Form::Quantified(_, var, _, inner) = body.form() else { return };
            vars.push(var.clone());
            body = inner.clone();
        }
        if self.is_about_rounds(&body) || body.size() > 20 * LARGEST_CONDITION {
            return;
        }
        let formals: Vec<Var> =
            (0..vars.len()).map(|at| self.formal_var(vars[at].class, at).clone()).collect();
        let body = vars.iter().zip(&formals).fold(body, |it, (a, b)| it.substitute(a, &b.term()));
        self.add_over(formals, Shape::Flag(body), Role::Predicate(id), 0, false);
    }

    /// Whether it says no more than who has run, as most guards of a scheduler do.
    fn is_about_rounds(&self, term: &Term) -> bool {
        !term.reads_any(&|field| self.model.fields[field].kind != FieldKind::Executed)
    }

    fn conditions(&mut self, theory: &Theory) {
        for hypothesis in theory.constraints.iter().chain(theory.facts.values()) {
            self.harvest(&hypothesis.formula, false);
        }
        theory
            .initial()
            .iter()
            .filter(|it| matches!(it.source, Source::Constraint(_)))
            .for_each(|it| self.harvest(&it.formula, false));
        theory.guards.iter().for_each(|guard| self.harvest(&guard.formula, true));
        for contracts in &theory.contracts {
            contracts.init.iter().for_each(|(field, value)| self.assigned(*field, value));
            for case in contracts.exec.iter().flatten().filter(|it| it.transition.is_some()) {
                let assumed = case.assumptions.iter().map(|it| &it.condition);
                let asserted = case.assertions.iter().map(|it| &it.condition);
                let mut terms: Vec<&Term> = assumed.chain(asserted).chain([&case.guard]).collect();
                terms.iter().for_each(|term| self.harvest(term, true));
                for (field, update) in &case.updates {
                    for value in update.terms() {
                        self.assigned(*field, value);
                        terms.push(value);
                    }
                }
                for symbol in Term::symbols(terms) {
                    symbol.meaning.body().into_iter().for_each(|it| self.harvest(it, true));
                }
            }
        }
    }

    /// Each guard and its conjuncts, and that a field has the value that a transition gives it.
    fn local_conditions(&mut self, theory: &Theory) {
        let model = self.model;
        for (class, contracts) in theory.contracts.iter_enumerated() {
            let (this, declared) = (Var::this(class), &model.classes[class]);
            let own = |field| Term::field(field, this.term());
            let mut conditions = vec![];
            for case in contracts.exec.iter().flatten() {
                let is_source = |it: &&Term| {
                    !it.reads_any(&|field| field != declared.location) && {
                        let mut is_own = true;
                        it.walk(&mut |part| {
                            is_own &= !matches!(part.form(), Form::Var(var) if *var != this)
                        });
                        is_own
                    }
                };
                let parts = case.guard.conjuncts().iter().filter(|it| !is_source(it)).cloned();
                conditions.extend(parts.clone().chain([Term::and(parts)]));
                for (&field, update) in case
                    .updates
                    .iter()
                    .filter(|it| ![declared.location, declared.executed].contains(it.0))
                {
                    let value =
                        update.own.as_ref().filter(|it| !it.reads_any(&|read| read == field));
                    let is_timer = model.fields[field].kind == FieldKind::Timer;
                    conditions.extend(
                        value.filter(|_| !is_timer).map(|it| Term::equal(own(field), it.clone())),
                    );
                }
            }
            for condition in conditions {
                let changes = condition.reads_any(&|it| model.fields[it].kind.is_mutable());
                if !changes
                    || condition.size() > LARGEST_CONDITION
                    || !Term::symbols([&condition]).is_empty()
                {
                    continue;
                }
                let condition =
                    if let Form::Not(inner) = condition.form() { inner } else { &condition };
                let shape = Shape::Flag(condition.substitute(&this, &self.formal(class, 0)));
                self.add(shape.clone(), Role::Condition, 0, false);
                self.guess_at_places(&shape, true);
            }
        }
    }

    fn assigned(&mut self, field: FieldId, value: &Term) {
        let target = self.read(field, 0);
        self.units.relate(self.model, &target, value, false);
        if let (FieldKind::Timer, Form::Int(start)) = (self.model.fields[field].kind, value.form())
        {
            let start = start.to_i32().filter(|&it| it > 0).map(i64::from);
            start.into_iter().for_each(|it| _ = self.starts.entry(field).or_default().insert(it));
        }
        self.harvest(value, true);
    }

    /// Takes the conditions in a term that fields and their comparisons do not cover. In a claim or
    /// a constraint, a `forall` is only the frame around those, and is no condition itself.
    fn harvest(&mut self, term: &Term, universals: bool) {
        let model = self.model;
        let mut found = vec![];
        term.walk(&mut |it| {
            // Only `before`, `first` and `last` can be written of the order of a list.
            if !model.hidden.orders.is_empty()
                && it.reads_any(&|field| model.ordered_by(field).is_some())
            {
                return;
            }
            if let Form::Eq(a, b) | Form::Compare(_, a, b) = it.form() {
                self.units.relate(model, a, b, matches!(it.form(), Form::Compare(..)));
                let plain = |it: &Term| {
                    matches!(it.form(), Form::Field(..) | Form::Entry(..) | Form::Int(_))
                };
                let chooses = |it: &Term| matches!(it.form(), Form::Ite(..));
                match a.ty(model) {
                    Type::Int if plain(a) && plain(b) => {}
                    // These are about a state in the middle of an effect, or of a cycle.
                    Type::Int if self.grain == Grain::Cycle && (chooses(a) || chooses(b)) => {}
                    Type::Int | Type::Set(_) => found.push(it.clone()),
                    _ => {}
                }
            } else if let Form::Quantified(..) | Form::Subset(..) | Form::Disjoint(..) = it.form()
                && (universals || !matches!(it.form(), Form::Quantified(Quantifier::Forall, ..)))
            {
                found.push(it.clone());
            }
        });
        for condition in found.iter().filter(|it| it.size() <= LARGEST_CONDITION) {
            if !Term::symbols([condition]).is_empty() || self.is_about_rounds(condition) {
                continue;
            }
            let vars = Term::free_vars([condition]);
            let mut condition = condition.clone();
            for (place, var) in vars.iter().enumerate() {
                condition = condition.substitute(var, &self.formal(var.class, place));
            }
            if let Form::Eq(a, b) | Form::Compare(_, a, b) = condition.form()
                && a.ty(model) == Type::Int
            {
                for (tier, reach) in [(0, 0), (1, 1)] {
                    let shape =
                        Shape::Order(a.clone(), b.clone(), Interval::around(-reach..=reach));
                    self.add(shape, Role::Comparison, tier, false);
                }
            } else {
                self.add(Shape::Flag(condition), Role::Condition, 0, false);
            }
        }
    }

    /// Each field of a unit against its constants, and against each other field.
    fn comparisons(&mut self, unit: &Unit) {
        let model = self.model;
        for (index, &field) in unit.fields.iter().enumerate() {
            let value = self.quantity(field, 0);
            if model.fields[field].ty == Type::Int {
                self.bounds(field, &value, unit);
            }
            let counts = |it: FieldId| match model.fields[it].ty {
                Type::Int => true,
                Type::Set(_) => unit.ordered,
                _ => false,
            };
            let related = unit.fields.len() > 1 || unit.ordered;
            for &other in unit.fields.iter().take(MOST_COMPARED).skip(index).filter(|_| related) {
                // What changes is written first.
                let swap = !model.fields[field].kind.is_mutable() && other != field;
                let (a, b) = if swap { (other, field) } else { (field, other) };
                let is_limit =
                    model.fields[a].kind.is_mutable() && model.fields[b].kind == FieldKind::Param;
                let (a, b) = (self.quantity(a, 0), self.quantity(b, model.owners(a).len()));
                let shape = match counts(field) && counts(other) {
                    true if unit.ordered => Shape::Order(a, b, Interval::around([0])),
                    _ => Shape::Flag(Term::equal(a, b)),
                };
                self.compare(shape, 0, other == field, is_limit && unit.ordered);
            }
        }
    }

    fn bounds(&mut self, field: FieldId, value: &Term, unit: &Unit) {
        let constants = || unit.constants.iter().copied().take(MOST_CONSTANTS);
        if !unit.counts {
            let role = if self.model.fields[field].kind.is_mutable() {
                Role::Comparison
            } else {
                Role::Field(field)
            };
            for constant in constants() {
                let is = Term::equal(value.clone(), Term::int(constant));
                self.add(Shape::Flag(is), role, 0, false);
            }
            return;
        }
        let is_timer = self.model.fields[field].kind == FieldKind::Timer;
        for (tier, reach) in [(0, 0), (1, 1)] {
            let near = constants().chain([0]).flat_map(|it| it - reach..=it + reach);
            let cuts: BTreeSet<i64> = near.filter(|&it| !is_timer || it >= 0).collect();
            let mut intervals = Interval::around(cuts);
            if is_timer {
                intervals.remove(0);
                intervals[0].least = None;
            }
            let shape = Shape::Order(value.clone(), Term::int(0), intervals);
            self.add(shape.clone(), Role::Field(field), tier, false);
            let is_state =
                self.model.fields[field].kind.is_mutable() && !self.model.is_hidden(field);
            self.guess_at_places(&shape, tier == 0 && is_state && self.grain == Grain::Cycle);
        }
    }

    /// For later tiers: differences, and sums of two or three against a constant or another number.
    fn sums(&mut self, unit: &Unit) {
        let model = self.model;
        let is = |field: FieldId, kinds: &[FieldKind]| kinds.contains(&model.fields[field].kind);
        let mut fields: Vec<FieldId> = unit.fields.iter().copied().collect();
        fields.retain(|it| {
            !matches!(model.fields[*it].ty, Type::Enum(_)) && !self.unused.contains(it)
        });
        fields.sort_by_key(|&it| !is(it, &[FieldKind::Var, FieldKind::Timer]));
        fields.truncate(if self.grain == Grain::Cycle { MOST_COMPARED } else { MOST_SUMMED });
        // Sums of three are too many for more.
        let is_few = fields.len() <= MOST_SUMMED;
        let thirds: Vec<_> =
            fields.iter().copied().filter(|&it| is_few || is(it, &[FieldKind::Param])).collect();
        let constants = || unit.constants.iter().copied().take(MOST_CONSTANTS).chain([0]);
        let totals: BTreeSet<i64> = constants().flat_map(|it| [it - 1, it, it + 1]).collect();
        let gaps: BTreeSet<i64> = constants().chain([1]).flat_map(|it| [-it, it]).collect();
        let own = |it: &mut Self, field: FieldId| {
            it.quantity(field, (model.fields[field].class.index() + 1) * MAX_ARITY)
        };
        for (index, &a) in fields.iter().enumerate() {
            if !is(a, &[FieldKind::Var, FieldKind::Timer]) {
                break;
            }
            for &b in &fields[index..] {
                let (first, second) =
                    (self.quantity(a, 0), self.quantity(b, model.owners(a).len()));
                let gaps = Interval::around(gaps.iter().copied());
                let gap = Shape::Order(first.clone(), second.clone(), gaps);
                self.add(gap, Role::Comparison, 1, a == b);
                let sum = Term::arith(ArithOp::Add, first.clone(), second.clone());
                let total = Shape::Order(
                    sum.clone(),
                    Term::int(0),
                    Interval::around(totals.iter().copied()),
                );
                // A timer falls as a duration or a counter rises, so their sum stays near its start value.
                let timers: Vec<_> =
                    [a, b].into_iter().filter(|&it| is(it, &[FieldKind::Timer])).collect();
                let both_run = a != b && is(b, &[FieldKind::Var, FieldKind::Timer]);
                let sum_is_steady = both_run && timers.len() == 1;
                if let (true, Some(starts)) =
                    (sum_is_steady, timers.first().and_then(|it| self.starts.get(it)))
                {
                    let near: BTreeSet<_> = starts
                        .iter()
                        .take(MOST_CONSTANTS)
                        .flat_map(|&it| it - 1..=it + 1)
                        .collect();
                    self.compare(
                        Shape::Order(sum, Term::int(0), Interval::around(near)),
                        1,
                        false,
                        true,
                    );
                } else if both_run && timers.is_empty() && model.is_hidden(a) != model.is_hidden(b)
                {
                    self.compare(
                        Shape::Order(first, second, Interval::around(-1..=1)),
                        1,
                        false,
                        true,
                    );
                }
                self.add(total, Role::Comparison, 1, a == b);
                for &c in thirds.iter().filter(|&&c| a != b && c != a && c != b) {
                    let sum = Term::arith(ArithOp::Add, own(self, a), own(self, b));
                    let shape = Shape::Order(sum.clone(), own(self, c), Interval::around(-1..=1));
                    self.compare(shape, 1, false, sum_is_steady && is(c, &[FieldKind::Param]));
                    if is_few && a < b && b < c && is(c, &[FieldKind::Var, FieldKind::Timer]) {
                        let sum = Term::arith(ArithOp::Add, sum, own(self, c));
                        for &whole in fields.iter().filter(|it| ![a, b, c].contains(it)) {
                            let shape =
                                Shape::Order(sum.clone(), own(self, whole), Interval::around([0]));
                            self.add(shape, Role::Comparison, 1, false);
                        }
                        let totals = Interval::around(constants().collect::<BTreeSet<_>>());
                        self.add(
                            Shape::Order(sum, Term::int(0), totals),
                            Role::Comparison,
                            1,
                            false,
                        );
                    }
                }
            }
        }
    }
}
