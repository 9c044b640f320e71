//! Says which instances break a constraint, and with which values.

use itertools::Itertools;

use super::evaluator::Evaluator;
use super::tree::{Form, Node};
use crate::core::{BinaryOp, ExprKind};
use crate::model::{Configuration, Constraint, FieldId, InstanceId, Type, VarId};
use crate::run::{Env, Set, System, Value};
use crate::syntax::{Diagnostic, Span};

/// How many cases, members of a set or values are listed before the rest is left out.
const SHOWN: usize = 6;

/// One way in which a constraint is false.
struct Case {
    bindings: Vec<(VarId, Value)>,
    /// The innermost part at fault, and the value that it should not have.
    span: Span,
    value: bool,
    facts: Vec<String>,
}

impl Case {
    fn instances(&self) -> Set {
        self.bindings.iter().map(|(_, value)| value.as_object()).collect()
    }
}

/// That a param of an instance is outside its range.
pub fn outside(
    system: &System,
    configuration: &Configuration,
    instance: InstanceId,
    param: FieldId,
) -> Diagnostic {
    let model = system.model;
    let range = model.range(param).map(ToString::to_string).unwrap_or_default();
    let message = format!(
        "configuration `{}` gives `{}` the value {}, outside its range {range}",
        configuration.decl.name,
        system.path(instance, param),
        system.show_setting(instance, param),
    );
    Diagnostic::error("illegal-configuration", configuration.instances[instance].span, message)
        .label(model.fields[param].decl.span, "declared here")
        .help("the proofs cover only values in the range; change the value, or widen the range")
}

pub fn breach(
    evaluator: &Evaluator,
    configuration: &Configuration,
    constraint: &Constraint,
    formula: &Node,
) -> Option<Diagnostic> {
    let mut cases = vec![];
    collect(evaluator, formula, false, &mut Env::default(), &mut cases);
    let (first, others) = cases.split_first()?;
    let system = evaluator.system;
    let place = |instance: InstanceId| configuration.instances[instance].span;
    let culprits: Vec<_> = first.bindings.iter().map(|(_, value)| value.as_object()).collect();

    let mut message = format!(
        "configuration `{}` breaks constraint `{}`",
        configuration.decl.name, constraint.decl.name
    );
    if !culprits.is_empty() {
        message += &format!(" for {}", system.show_bindings(&first.bindings));
    }
    let span = culprits.first().map_or(configuration.decl.name_span, |&first| place(first));
    let mut diagnostic = Diagnostic::error("illegal-configuration", span, message)
        .label(first.span, format!("this is {}", first.value))
        .help("the proofs cover only configurations that meet every constraint");
    for &other in first.instances().iter().filter(|&other| Some(other) != culprits.first()) {
        diagnostic =
            diagnostic.label(place(other), format!("`{}` is involved", system.name(other)));
    }
    diagnostic.notes.clone_from(&first.facts);
    if !others.is_empty() {
        let others = abridge(others.iter().map(|case| system.show_bindings(&case.bindings)), "; ");
        diagnostic = diagnostic.note(format!("it is also broken for {others}"));
    }
    Some(diagnostic)
}

/// Adds the cases in which `node` has the value `wrong`. True once there are enough of them.
fn collect(
    evaluator: &Evaluator,
    node: &Node,
    wrong: bool,
    env: &mut Env,
    cases: &mut Vec<Case>,
) -> bool {
    let parts = &node.parts;
    match if node.expr.is_derived { Form::Opaque } else { node.form } {
        Form::Quantifier { var, sought } if sought == wrong => {
            let visit = |body: &Node, env: &mut Env| collect(evaluator, body, wrong, env, cases);
            evaluator.any_candidate(node, var, sought, env, visit)
        }
        Form::Not => collect(evaluator, &parts[0], !wrong, env, cases),
        Form::Junction { every } if every != wrong => {
            parts.iter().any(|part| collect(evaluator, part, wrong, env, cases))
        }
        Form::Implies if !wrong && !is_bare(&parts[1]) => {
            evaluator.test(&parts[0], env) && collect(evaluator, &parts[1], false, env, cases)
        }
        Form::If => {
            let branch = &parts[if evaluator.test(&parts[0], env) { 1 } else { 2 }];
            collect(evaluator, branch, wrong, env, cases)
        }
        _ if evaluator.test(node, env) != wrong => false,
        Form::Quantifier { .. }
        | Form::Junction { .. }
        | Form::Implies
        | Form::Iff
        | Form::Binary(_)
        | Form::Opaque => {
            let facts = if cases.is_empty() { facts(evaluator, node, env) } else { vec![] };
            let case =
                Case { bindings: env.vars.clone(), span: node.expr.span, value: wrong, facts };
            // A symmetric constraint fails for (a, b) and for (b, a), which is one mistake.
            if cases.iter().all(|known| known.instances() != case.instances()) {
                cases.push(case);
            }
            cases.len() > SHOWN + 1
        }
    }
}

/// Such as `a == b`: as a conclusion it says nothing without its premise.
fn is_bare(node: &Node) -> bool {
    let node = relation(node);
    matches!(node.expr.kind, ExprKind::Bool(_) | ExprKind::Var(_))
        || matches!(node.form, Form::Binary(_) | Form::Iff | Form::Implies)
            && node.parts.iter().all(is_bare)
}

/// The `a == b` in `a != b`, and the like.
fn relation<'n, 'e>(node: &'n Node<'e>) -> &'n Node<'e> {
    if node.expr.is_derived && node.form == Form::Not { &node.parts[0] } else { node }
}

/// The settings that the part at fault reads, and for two sets the members at fault.
fn facts(evaluator: &Evaluator, node: &Node, env: &mut Env) -> Vec<String> {
    let mut facts = vec![];
    settings(evaluator, node, env, &mut facts);
    let mut facts: Vec<_> = facts.into_iter().unique().take(SHOWN).collect();
    let node = relation(node);
    if let (Form::Binary(op), [left, right]) = (node.form, node.parts.as_slice())
        && let Type::Set(_) = left.expr.ty
    {
        let (left, right) = (evaluator.value(left, env), evaluator.value(right, env));
        let (left, right) = (left.as_set(), right.as_set());
        let only_left = ("only on the left", left.difference(right));
        let groups = match op {
            BinaryOp::Disjoint => vec![("on both sides", left.intersection(right))],
            BinaryOp::Subset => vec![only_left],
            _ => vec![only_left, ("only on the right", right.difference(left))],
        };
        for (place, members) in groups.iter().filter(|(_, members)| !members.is_empty()) {
            facts.push(format!("{place}: {}", names(evaluator.system, members)));
        }
    }
    facts
}

fn settings(evaluator: &Evaluator, node: &Node, env: &mut Env, facts: &mut Vec<String>) {
    let system = evaluator.system;
    node.parts.iter().for_each(|part| settings(evaluator, part, env, facts));
    if !node.free.iter().all(|&var| env.binds(var)) {
        return;
    }
    if let ExprKind::Field(_, field) = node.expr.kind {
        let instance = evaluator.value(&node.parts[0], env).as_object();
        let value = match system.setting(instance, field) {
            Value::Set(set) => format!("{{{}}}", names(system, set)),
            scalar => system.show(scalar),
        };
        facts.push(format!("{} = {value}", system.path(instance, field)));
    } else if let ExprKind::Size(set) = &node.expr.kind
        && let ExprKind::AllOf(class) = set.kind
    {
        let (name, size) = (system.model.class_name(class), system.instances_of(class).len());
        facts.push(format!("|All_{name}| = {size}"));
    }
}

fn names(system: &System, set: &Set) -> String {
    abridge(set.iter().map(|&member| system.name(member).to_owned()), ", ")
}

fn abridge(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<_> = items.take(SHOWN + 1).collect();
    if let Some(last) = items.get_mut(SHOWN) {
        *last = "…".to_owned();
    }
    items.join(separator)
}
