//! The meaning of each form as the user writes it, with no lowering and no hidden field. The past is
//! read from the states that a run has recorded.

use sra::model::view::{self, BuiltIn, ClaimForm};
use sra::model::{
    BinaryOp, ClaimId, Domain, Expr, ExprKind, FieldId, FieldKind, InstanceId, Model, Quantifier,
    Stmt, StmtKind, TransitionId, VarId,
};
use sra::run::{Int, Set, State, System, Value};

pub struct History {
    pub initial: State,
    /// The end of each cycle so far.
    pub ends: Vec<State>,
}

#[derive(Clone)]
pub struct Direct<'a> {
    system: &'a System<'a>,
    history: &'a History,
    /// How many cycles came before that of the state.
    cycle: usize,
    pub state: State,
    this: Option<InstanceId>,
    vars: Vec<(VarId, Value)>,
    pub failed: Vec<ClaimId>,
}

impl<'a> Direct<'a> {
    /// In the latest state of a run. If that ends a cycle, the history has it already.
    pub fn new(
        system: &'a System,
        history: &'a History,
        state: &State,
        this: Option<InstanceId>,
    ) -> Self {
        let cycle = history.ends.len() - usize::from(history.ends.last() == Some(state));
        Self { system, history, cycle, state: state.clone(), this, vars: vec![], failed: vec![] }
    }

    /// At the end of a cycle, with the same instances for `this` and the variables.
    fn at(&self, cycle: usize) -> Self {
        Self { cycle, state: self.history.ends[cycle].clone(), ..self.clone() }
    }

    /// The values of a condition at the end of each earlier cycle, and then now.
    fn trace(&self, condition: &Expr) -> Vec<bool> {
        let earlier = (0..self.cycle).map(|cycle| self.at(cycle).holds(condition));
        earlier.chain([self.holds(condition)]).collect()
    }

    /// Whether a claim is true in this state of the run. `None` if it says nothing of this state.
    pub fn judge(&self, claim: ClaimId) -> Option<bool> {
        use sra::model::ClaimKind::*;
        let (system, model) = (self.system, self.system.model);
        let is_end = self.state.phase == model.scheduler.last;
        match (view::claim_form(model, claim), &model.claims[claim].kind) {
            (ClaimForm::Range(field), _) => {
                let mut instances = system.instances_of(model.fields[field].class).iter();
                Some(instances.all(|&it| fits(model, field, system.get(&self.state, it, field))))
            }
            (ClaimForm::Eventually | ClaimForm::Terminates, _) | (_, Assert(_)) => None,
            (ClaimForm::Deadline, Property(formula)) => {
                is_end.then(|| (0..=self.cycle).all(|cycle| self.at(cycle).holds(formula)))
            }
            (_, Property(formula)) => is_end.then(|| self.holds(formula)),
            (_, Invariant(formula)) => Some(self.holds(formula)),
        }
    }

    fn built_in(&self, op: BuiltIn, operands: &[Expr]) -> Value {
        let value = |index: usize| self.value(&operands[index]);
        let number = |index| value(index).as_int().clone();
        let trace = |index: usize| self.trace(&operands[index]);
        let list = || {
            let ExprKind::Field(owner, field) = &operands[0].kind else { panic!("no list") };
            self.system.members(self.value(owner).as_object(), *field)
        };
        let edge = |before, now| [vec![false], trace(0)].concat().ends_with(&[before, now]).into();
        match op {
            BuiltIn::Prev => match (self.cycle.checked_sub(1), operands) {
                (Some(cycle), _) => self.at(cycle).value(&operands[0]),
                (None, [_, first]) => self.value(first),
                (None, _) => {
                    Self { state: self.history.initial.clone(), ..self.clone() }.value(&operands[0])
                }
            },
            BuiltIn::Rose => edge(false, true),
            BuiltIn::Fell => edge(true, false),
            BuiltIn::Duration => {
                (trace(0).iter().rev().take_while(|it| **it).count() as i64).into()
            }
            BuiltIn::Once => trace(0).contains(&true).into(),
            BuiltIn::Historically => (!trace(0).contains(&false)).into(),
            BuiltIn::Since => {
                let (p, q) = (trace(0), trace(1));
                (0..q.len()).any(|at| q[at] && !p[at + 1..].contains(&false)).into()
            }
            // For a trigger in this cycle: that the latest cycle does not find it overdue.
            BuiltIn::Within => {
                let k = number(2).to_i64().expect("a small deadline").max(0) as usize;
                let mut waited = self.cycle..self.history.ends.len();
                (waited.len() <= k
                    || !self.holds(&operands[0])
                    || waited.any(|cycle| self.at(cycle).holds(&operands[1])))
                .into()
            }
            BuiltIn::Min => Value::Int(number(0).min(number(1))),
            BuiltIn::Max => Value::Int(number(0).max(number(1))),
            BuiltIn::Abs => Value::Int(number(0).max(-&number(0))),
            BuiltIn::Divide | BuiltIn::Remainder => {
                let (a, b) = (number(0).to_big(), number(1).to_big());
                let remainder = (&a % &b + &b) % &b;
                Value::Int(
                    if op == BuiltIn::Divide { (a - remainder) / b } else { remainder }.into(),
                )
            }
            BuiltIn::OneOf => (1..operands.len()).any(|it| value(it) == value(0)).into(),
            BuiltIn::NoneOf => (1..operands.len()).all(|it| value(it) != value(0)).into(),
            BuiltIn::Filter => {
                let ExprKind::Quantified { vars, domain: Domain::Set(set), body, .. } =
                    &operands[0].kind
                else {
                    panic!("no filter")
                };
                let passes = |it: &InstanceId| self.with(vars[0], Value::Object(*it)).holds(body);
                Value::Set(self.value(set).as_set().iter().copied().filter(passes).collect())
            }
            BuiltIn::None | BuiltIn::Some => {
                Value::Set((0..operands.len()).map(|it| value(it).as_object()).collect())
            }
            BuiltIn::Before => {
                let mut from_first =
                    list().into_iter().skip_while(|&it| it != value(1).as_object());
                (from_first.next().is_some() && from_first.any(|it| it == value(2).as_object()))
                    .into()
            }
            BuiltIn::First => Value::Set(list().first().copied().into_iter().collect()),
            BuiltIn::Last => Value::Set(list().last().copied().into_iter().collect()),
            other => panic!("{other:?} has no value"),
        }
    }

    pub fn holds(&self, formula: &Expr) -> bool {
        self.value(formula).as_bool()
    }

    fn with(&self, var: VarId, value: Value) -> Self {
        let mut inner = self.clone();
        inner.vars.insert(0, (var, value));
        inner
    }

    fn called(&self, this: Option<InstanceId>, params: &[VarId], args: &[Expr]) -> Self {
        let vars = params.iter().copied().zip(args.iter().map(|arg| self.value(arg))).collect();
        Self { this, vars, ..self.clone() }
    }

    pub fn value(&self, expr: &Expr) -> Value {
        let (system, model) = (self.system, self.system.model);
        let expr = view::literal(model, expr);
        if let Some((op, operands)) = view::built_in(expr) {
            return self.built_in(op, operands);
        }
        let var = |var: &VarId| self.vars.iter().find(|it| it.0 == *var).expect("bound").1.clone();
        let object = |expr| self.value(expr).as_object();
        let read = |object, field| system.get(&self.state, object, field).clone();
        match &expr.kind {
            ExprKind::Bool(value) => (*value).into(),
            ExprKind::Int(value) => Value::Int(value.into()),
            ExprKind::Enum(of, value) => Value::Enum(*of, *value),
            ExprKind::This => Value::Object(self.this.expect("in a class")),
            ExprKind::Phase => Value::Enum(model.scheduler.phase_enum, self.state.phase),
            ExprKind::Var(id) => var(id),
            ExprKind::Field(of, f) | ExprKind::TimerRemaining(of, f) => read(object(of), *f),
            ExprKind::TimerActive(of, timer) => (read(object(of), *timer) != 0.into()).into(),
            ExprKind::Executed(id) => {
                let instance = var(id).as_object();
                read(instance, model.classes[system.class_of(instance)].executed)
            }
            ExprKind::AllOf(class) => Value::Set(system.instances_of(*class).clone()),
            ExprKind::SetLiteral(members) => Value::Set(members.iter().map(object).collect()),
            ExprKind::Size(set) => (self.value(set).as_set().len() as i64).into(),
            ExprKind::Not(inner) => (!self.holds(inner)).into(),
            ExprKind::Negate(inner) => Value::Int(-self.value(inner).as_int()),
            ExprKind::And(parts) => parts.iter().all(|part| self.holds(part)).into(),
            ExprKind::Or(parts) => parts.iter().any(|part| self.holds(part)).into(),
            ExprKind::Binary(op, a, b) => binary(*op, &self.value(a), &self.value(b)),
            ExprKind::If(condition, a, b) => self.value(if self.holds(condition) { a } else { b }),
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                let members = match domain {
                    Domain::All => system.instances().clone(),
                    Domain::Set(set) => self.value(set).as_set().clone(),
                };
                let mut tuples = vec![self.clone()];
                for &var in vars {
                    let extended = tuples.iter().flat_map(|tuple| {
                        members.iter().map(move |&member| tuple.with(var, Value::Object(member)))
                    });
                    tuples = extended.collect();
                }
                let count = tuples.iter().filter(|tuple| tuple.holds(body)).count();
                (if *quantifier == Quantifier::Forall { count == tuples.len() } else { count > 0 })
                    .into()
            }
            ExprKind::Call { predicate, receiver, args } => {
                let predicate = &model.predicates[*predicate];
                let this = receiver.as_deref().map(object);
                self.called(this, &predicate.params, args).value(&predicate.body)
            }
        }
    }

    fn write(&mut self, object: InstanceId, field: FieldId, value: Value) {
        let is_timer = self.system.model.fields[field].kind == FieldKind::Timer;
        let value = if is_timer && *value.as_int() < Int::ZERO { 0.into() } else { value };
        self.system.set(&mut self.state, object, field, value);
    }

    /// Fails the claim of a range once if any of the values is outside.
    fn check_range(&mut self, field: FieldId, values: &[Value]) {
        let model = self.system.model;
        if !values.iter().all(|value| fits(model, field, value)) {
            let is_its =
                |&claim: &ClaimId| view::claim_form(model, claim) == ClaimForm::Range(field);
            self.failed.push(model.claims.indices().find(is_its).expect("a claim"));
        }
    }

    /// False if an `assume` stops it.
    fn run(&mut self, block: &[Stmt]) -> bool {
        block.iter().all(|stmt| self.statement(stmt))
    }

    fn statement(&mut self, stmt: &Stmt) -> bool {
        let model = self.system.model;
        if let Some((var, value)) = view::as_let(stmt) {
            self.vars.insert(0, (var, self.value(value)));
            return true;
        }
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => {
                self.check_range(*field, &[self.value(value)]);
                self.write(self.value(object).as_object(), *field, self.value(value))
            }
            StmtKind::Havoc { object, field } => {
                self.write(self.value(object).as_object(), *field, chosen(model, *field))
            }
            StmtKind::AssignAll { var, set, assignments } => {
                let before = self.clone();
                let members = before.value(set).as_set().to_vec();
                for (field, value) in assignments {
                    let of = |&member: &_| before.with(*var, Value::Object(member)).value(value);
                    let values: Vec<_> = members.iter().map(of).collect();
                    self.check_range(*field, &values);
                    members
                        .iter()
                        .zip(values)
                        .for_each(|(&it, value)| self.write(it, *field, value));
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                return self.run(if self.holds(condition) { then } else { otherwise });
            }
            StmtKind::Assume(condition) => return self.holds(condition),
            StmtKind::Assert(claim, condition) => {
                self.failed.extend((!self.holds(condition)).then_some(*claim))
            }
            StmtKind::Call { method, args } => {
                let method = &model.methods[*method];
                let mut inner = self.called(self.this, &method.params, args);
                let goes_on = inner.run(&method.body);
                (self.state, self.failed) = (inner.state, inner.failed);
                return goes_on;
            }
        }
        true
    }

    pub fn step(&mut self, this: InstanceId) -> Option<TransitionId> {
        let (system, model) = (self.system, self.system.model);
        let (id, class) = (system.class_of(this), &model.classes[system.class_of(this)]);
        let location = system.get(&self.state, this, class.location).as_enum();
        let taken = (model.transitions_in(id, self.state.phase)).find(|&t| {
            view::route(model, t).from.contains(&location)
                && self.holds(&model.transitions[t].guard)
        });
        if let Some((transition, route)) =
            taken.map(|t| (&model.transitions[t], view::route(model, t)))
        {
            if !self.run(&transition.effect) {
                return taken;
            }
            self.write(
                this,
                class.location,
                Value::Enum(model.location_enum(id), route.to.unwrap_or(location)),
            );
            transition.consumes.iter().for_each(|&event| self.write(this, event, false.into()));
        }
        self.write(this, class.executed, true.into());
        taken
    }
}

fn binary(op: BinaryOp, a: &Value, b: &Value) -> Value {
    let has = |set: &Value, member| set.as_set().contains(member);
    let such_that = |keep: fn(bool, bool) -> bool| -> Set {
        let members = a.as_set().iter().chain(b.as_set().iter()).copied();
        members.filter(|&it| keep(has(a, it), has(b, it))).collect()
    };
    match op {
        BinaryOp::Iff | BinaryOp::Eq => (a == b).into(),
        BinaryOp::Ne => (a != b).into(),
        BinaryOp::Implies => (!a.as_bool() || b.as_bool()).into(),
        BinaryOp::Lt => (a.as_int() < b.as_int()).into(),
        BinaryOp::Le => (a.as_int() <= b.as_int()).into(),
        BinaryOp::Gt => (a.as_int() > b.as_int()).into(),
        BinaryOp::Ge => (a.as_int() >= b.as_int()).into(),
        BinaryOp::Add => Value::Int(a.as_int() + b.as_int()),
        BinaryOp::Sub => Value::Int(a.as_int() - b.as_int()),
        BinaryOp::Mul => Value::Int(a.as_int() * b.as_int()),
        BinaryOp::In => has(b, a.as_object()).into(),
        BinaryOp::NotIn => (!has(b, a.as_object())).into(),
        BinaryOp::Subset => such_that(|a, b| a && !b).is_empty().into(),
        BinaryOp::Disjoint => such_that(|a, b| a && b).is_empty().into(),
        BinaryOp::Union => Value::Set(such_that(|a, b| a || b)),
        BinaryOp::Difference => Value::Set(such_that(|a, b| a && !b)),
        BinaryOp::Intersection => Value::Set(such_that(|a, b| a && b)),
    }
}

pub fn fits(model: &Model, field: FieldId, value: &Value) -> bool {
    let inside =
        |it: &view::IntRange| (it.low.clone()..=it.high.clone()).contains(&value.as_int().to_big());
    view::range(model, field).is_none_or(inside)
}

/// What both sides take for a value that is left open.
pub fn chosen(model: &Model, field: FieldId) -> Value {
    if let Some(range) = view::range(model, field) {
        return Value::Int((&range.high).into());
    }
    Value::all(model, model.fields[field].ty, &[Int::from(-2)]).pop().expect("a scalar")
}
