//! Says which instances break a constraint, and with which values.

use super::search::{Binder, Search};
use super::tree::Node;
use crate::model::{BinaryOp, Configuration, Constraint, ExprKind, InstanceId, Type, VarId};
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

    fn show(&self, system: &System) -> String {
        let binding = |(var, value): &(VarId, Value)| {
            format!("{} = {}", system.model.vars[*var].name, system.show(value))
        };
        self.bindings.iter().map(binding).collect::<Vec<_>>().join(", ")
    }
}

pub fn breach(
    search: &Search,
    configuration: &Configuration,
    constraint: &Constraint,
    formula: &Node,
) -> Option<Diagnostic> {
    let mut cases = vec![];
    collect(search, formula, false, &mut Env::default(), &mut cases);
    let (first, others) = cases.split_first()?;
    let system = search.system;
    let place = |instance: InstanceId| configuration.instances[instance].span;
    let culprits: Vec<_> = first.bindings.iter().map(|(_, value)| value.as_object()).collect();

    let mut message = format!(
        "configuration `{}` breaks constraint `{}`",
        configuration.decl.name, constraint.decl.name
    );
    if !culprits.is_empty() {
        message += &format!(" for {}", first.show(system));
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
        let others = abridge(others.iter().map(|case| case.show(system)), "; ");
        diagnostic = diagnostic.note(format!("it is also broken for {others}"));
    }
    Some(diagnostic)
}

/// Adds the cases in which `node` has the value `wrong`. True once there are enough of them.
fn collect(
    search: &Search,
    node: &Node,
    wrong: bool,
    env: &mut Env,
    cases: &mut Vec<Case>,
) -> bool {
    if let Some(binder) = Binder::of(node).filter(|binder| binder.sought == wrong) {
        return search
            .any_candidate(&binder, env, |e| collect(search, binder.body, wrong, e, cases));
    }
    match (&node.expr.kind, node.parts.as_slice(), wrong) {
        (ExprKind::Not(_), [inner], _) => collect(search, inner, !wrong, env, cases),
        (ExprKind::And(_), parts, false) | (ExprKind::Or(_), parts, true) => {
            parts.iter().any(|part| collect(search, part, wrong, env, cases))
        }
        (ExprKind::Binary(BinaryOp::Implies, ..), [premise, conclusion], false)
            if !is_bare(conclusion) =>
        {
            search.test(premise, env) && collect(search, conclusion, false, env, cases)
        }
        (ExprKind::If(..), [condition, then, otherwise], _) => {
            let branch = if search.test(condition, env) { then } else { otherwise };
            collect(search, branch, wrong, env, cases)
        }
        _ if search.test(node, env) != wrong => false,
        _ => {
            let bindings = env.vars.clone();
            let mut case = Case { bindings, span: node.expr.span, value: wrong, facts: vec![] };
            if cases.is_empty() {
                case.facts = facts(search, node, env);
            }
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
    match node.expr.kind {
        ExprKind::Bool(_) | ExprKind::Var(_) => true,
        ExprKind::Binary(..) => node.parts.iter().all(is_bare),
        _ => false,
    }
}

/// The settings that the part at fault reads, and for two sets the members at fault.
fn facts(search: &Search, node: &Node, env: &mut Env) -> Vec<String> {
    let mut facts = vec![];
    settings(search, node, env, &mut facts);
    facts.truncate(SHOWN);
    if let (ExprKind::Binary(op, ..), [left, right]) = (&node.expr.kind, node.parts.as_slice())
        && let Type::Set(_) = left.expr.ty
    {
        let (left, right) = (search.value(left, env), search.value(right, env));
        let (left, right) = (left.as_set(), right.as_set());
        let only_left = ("only on the left", left.difference(right));
        let groups = match op {
            BinaryOp::Disjoint => vec![("on both sides", left.intersection(right))],
            BinaryOp::Subset => vec![only_left],
            _ => vec![only_left, ("only on the right", right.difference(left))],
        };
        for (place, members) in groups.iter().filter(|(_, members)| !members.is_empty()) {
            facts.push(format!("{place}: {}", names(search.system, members)));
        }
    }
    facts
}

fn settings(search: &Search, node: &Node, env: &mut Env, facts: &mut Vec<String>) {
    let system = search.system;
    node.parts.iter().for_each(|part| settings(search, part, env, facts));
    if !node.free.iter().all(|&var| env.binds(var)) {
        return;
    }
    let fact = match &node.expr.kind {
        ExprKind::Field(_, field) => {
            let instance = search.value(&node.parts[0], env).as_object();
            let value = match system.setting(instance, *field) {
                Value::Set(set) => format!("{{{}}}", names(system, set)),
                scalar => system.show(scalar),
            };
            format!("{} = {value}", system.path(instance, *field))
        }
        ExprKind::Size(set) => match set.kind {
            ExprKind::AllOf(class) => {
                let count = system.instances_of(class).len();
                format!("|All_{}| = {count}", system.model.class_name(class))
            }
            _ => return,
        },
        _ => return,
    };
    if !facts.contains(&fact) {
        facts.push(fact);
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
