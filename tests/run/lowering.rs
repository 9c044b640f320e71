//! The interpreter, the logic and Dafny's code all start from the core, so they would share a fault
//! of the lowering. Here each surface form has its meaning written out directly.

use sra::model::{
    BinaryOp, ClaimId, Domain, Expr, ExprKind, FieldId, FieldKind, InstanceId, Model, Quantifier,
    Stmt, StmtKind, TransitionId, VarId, from_text,
};
use sra::run::{Env, Int, Set, State, System, Value};

use crate::generator::{explore, legal_systems, model, seeds};
use crate::once;

#[derive(Clone)]
struct Direct<'a> {
    system: &'a System<'a>,
    state: State,
    this: Option<InstanceId>,
    vars: Vec<(VarId, Value)>,
    failed: Vec<ClaimId>,
}

impl Direct<'_> {
    fn holds(&self, formula: &Expr) -> bool {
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

    fn value(&self, expr: &Expr) -> Value {
        let (system, model) = (self.system, self.system.model);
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

    /// False if an `assume` stops it.
    fn run(&mut self, block: &[Stmt]) -> bool {
        block.iter().all(|stmt| self.statement(stmt))
    }

    fn statement(&mut self, stmt: &Stmt) -> bool {
        let model = self.system.model;
        match &stmt.kind {
            StmtKind::Assign { object, field, value } => {
                self.write(self.value(object).as_object(), *field, self.value(value))
            }
            StmtKind::Havoc { object, field } => {
                self.write(self.value(object).as_object(), *field, chosen(model, *field))
            }
            StmtKind::AssignAll { var, set, assignments } => {
                let before = self.clone();
                for &member in before.value(set).as_set().iter() {
                    for (field, value) in assignments {
                        let value = before.with(*var, Value::Object(member)).value(value);
                        self.write(member, *field, value);
                    }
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

    fn step(&mut self, this: InstanceId) -> Option<TransitionId> {
        let (system, model) = (self.system, self.system.model);
        let (id, class) = (system.class_of(this), &model.classes[system.class_of(this)]);
        let location = system.get(&self.state, this, class.location).as_enum();
        let taken = (model.transitions_in(id, self.state.phase)).find(|&t| {
            model.transitions[t].from == location && self.holds(&model.transitions[t].guard)
        });
        if let Some(transition) = taken.map(|t| &model.transitions[t]) {
            if !self.run(&transition.effect) {
                return taken;
            }
            self.write(this, class.location, Value::Enum(model.location_enum(id), transition.to));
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

/// What both sides take for a value that is left open.
fn chosen(model: &Model, field: FieldId) -> Value {
    Value::all(model, model.fields[field].ty, &[Int::from(-2)]).pop().expect("a scalar")
}

/// Compares every formula and every step in some reachable states. Gives the transitions taken.
fn compare(system: &System, text: &str) -> usize {
    let model = system.model;
    let direct = |state: &State, this| Direct {
        system,
        state: state.clone(),
        this,
        vars: vec![],
        failed: vec![],
    };
    let start = system.initial(|open| chosen(model, open.field));
    for (instance, field) in system.variables() {
        if let Some(init) = &model.fields[field].init {
            let expected = direct(&start, Some(instance)).value(init);
            assert_eq!(*system.get(&start, instance, field), expected, "{text}");
        }
    }
    assert!(model.constraints.iter().all(|it| direct(&start, None).holds(&it.formula)), "{text}");
    let mut taken = 0;
    for state in explore(system, 40).machines.iter().map(|machine| &machine.state) {
        let global = direct(state, None);
        let violated = (model.claims.indices())
            .filter(|&claim| system.due(state, claim).is_some_and(|it| !global.holds(it)));
        assert!(system.violated(state).eq(violated), "{text}");
        let enabled = (model.scheduler.edges.iter_enumerated())
            .filter(|(_, edge)| edge.from == state.phase && global.holds(&edge.guard));
        assert!(system.enabled_edges(state).eq(enabled.map(|(id, _)| id)), "{text}");
        for &this in system.instances().iter() {
            let (mut expected, mut after) = (direct(state, Some(this)), state.clone());
            for local in
                model.scheduler.locals.iter().filter(|it| it.class == system.class_of(this))
            {
                let found = system.test(state, &local.condition, &mut Env::of(this));
                assert_eq!(found, expected.holds(&local.condition), "{text}");
            }
            let exec = system.exec(&mut after, this, |open| chosen(model, open.field));
            assert_eq!(exec.transition, expected.step(this), "{text}");
            assert_eq!(system.changes(&expected.state, &after), [], "{text}");
            assert!(exec.failed.iter().map(|it| it.0).eq(expected.failed), "{text}");
            taken += usize::from(exec.transition.is_some());
        }
    }
    taken
}

#[test]
fn random_models_mean_what_they_say() {
    let mut taken = 0;
    for seed in seeds(40) {
        let text = model(seed);
        let model = from_text(&text);
        for system in legal_systems(&model, seed, 1) {
            taken += compare(&system, &format!("seed {seed}\n{text}"));
        }
    }
    assert!(taken > 200, "only {taken} steps took a transition");
}

/// At the boundaries, which random models seldom hit.
#[test]
fn each_convenience_means_what_it_says() {
    let text = once(
        "enum L { On }
         class C {
           var location : L  input n : Int  var minus : Int = -3  var on : Bool = false
           timer t : Timer  timer u : Timer  set peers : Set<C>
           transition go = (On, true, On, {
             t := n;  on := t.active;  minus := -n;  u := -1;
             forall p in peers { p.u := -t.remaining + 1; }
             assert n != 1 <==> this !in peers;
             assert forall x in peers : forall x, y in x.peers : x != y;
           }, Run)
         }
         configuration two { a : C { peers = {a, b} }  b : C { peers = {a} } }",
    );
    let model = from_text(&text);
    assert!(compare(&System::of(&model, &model.configurations[0]), &text) > 10);
}
