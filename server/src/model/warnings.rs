//! What is legal but probably not meant, as far as it shows without a prover.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::*;
use crate::core::reachable;
use crate::syntax::Diagnostic;

/// The code of the warnings whose text an editor may fade.
pub const UNUSED: &str = "unused";

pub(super) fn find(model: &Model, symbols: &Symbols) -> Vec<Diagnostic> {
    let mut warnings = vec![];
    unused(model, symbols, &mut warnings);
    let unused = warnings.iter().map(|warning| warning.span).collect::<FxHashSet<_>>();
    let mut others = vec![];
    events(model, &mut others);
    locations(model, &mut others);
    phases(model, &mut others);
    warnings.extend(others.into_iter().filter(|warning| !unused.contains(&warning.span)));
    warnings
}

fn unused(model: &Model, symbols: &Symbols, warnings: &mut Vec<Diagnostic>) {
    let mut used: IndexVec<DefId, bool> = symbols.definitions.iter().map(|_| false).collect();
    for reference in &symbols.references {
        // A configuration has to set a param, whether or not anything reads it.
        let is_fixed =
            matches!(symbols[reference.def].kind, DefKind::Field(kind) if !kind.is_mutable());
        used[reference.def] |= !(is_fixed && reference.write);
        if let (DefKind::EnumValue, Some(of)) =
            (symbols[reference.def].kind, symbols[reference.def].parent)
        {
            used[of] = true;
        }
    }
    // A value needs no mention where the world can supply it. Locations have their own warning.
    let open = |field: &&Field| field.init.is_none() || field.kind == FieldKind::Location;
    let mut open: FxHashSet<Type> =
        model.declared_fields().map(|it| it.1).filter(open).map(|f| f.ty).collect();
    model.for_each_stmt(|stmt| {
        if let StmtKind::Havoc { field, .. } = &stmt.kind {
            open.insert(model.fields[*field].ty);
        }
    });

    for (id, def) in symbols.definitions.iter_enumerated() {
        let parent_is_used = def.parent.is_some_and(|parent| used[parent]);
        let noun = match def.kind {
            _ if used[id] || def.name.starts_with('_') => continue,
            DefKind::Enum => "enum",
            DefKind::EnumValue if parent_is_used && def.ty.is_some_and(|t| !open.contains(&t)) => {
                "value"
            }
            DefKind::Field(FieldKind::Location | FieldKind::Executed) => continue,
            DefKind::Field(FieldKind::Var) => "variable",
            DefKind::Field(kind) => kind.keyword(),
            _ if symbols.role(id) == Some(Role::Constant) => "constant",
            _ if symbols.role(id) == Some(Role::Let) => "name",
            _ if symbols.role(id) == Some(Role::Function) => "function",
            DefKind::Predicate => "predicate",
            DefKind::Method => "method",
            DefKind::Parameter => "parameter",
            _ => continue,
        };
        let message = format!("the {noun} `{}` is never used", def.name);
        let help = "remove it, or start its name with `_` to keep it";
        warnings.push(Diagnostic::warning(UNUSED, def.name_span, message).help(help));
    }
}

fn events(model: &Model, warnings: &mut Vec<Diagnostic>) {
    let mut raised = FxHashSet::default();
    model.for_each_stmt(|stmt| match &stmt.kind {
        StmtKind::Assign { field, .. } => raised.extend([*field]),
        StmtKind::AssignAll { assignments, .. } => raised.extend(assignments.iter().map(|a| a.0)),
        StmtKind::Havoc { .. } | StmtKind::If { .. } | StmtKind::Call { .. } => {}
        StmtKind::Assume(_) | StmtKind::Assert(..) => {}
    });
    let consumed: FxHashSet<_> = model.transitions.iter().flat_map(|t| &t.consumes).collect();
    for (id, Field { decl, kind, .. }) in model.fields.iter_enumerated() {
        let name = &decl.name;
        let (code, message, help) = match kind {
            FieldKind::Event if name.starts_with('_') => continue,
            FieldKind::Event if !raised.contains(&id) => (
                "event-never-raised",
                format!("the event `{name}` is never raised, so it is always false"),
                format!("raise it in an effect with `{name} := true;`, or make it an `input`"),
            ),
            FieldKind::Event if !consumed.contains(&id) => (
                "event-never-consumed",
                format!("the event `{name}` is never consumed, so once raised it stays true"),
                "name it in the guard of a transition of its class, or make it a `var`".into(),
            ),
            _ => continue,
        };
        warnings.push(Diagnostic::warning(code, decl.name_span, message).help(help));
    }
}

/// The values of an enum that some path of `steps` leads to from `start`.
fn reached(start: ValueId, steps: impl Iterator<Item = (ValueId, ValueId)>) -> BTreeSet<ValueId> {
    let mut targets = steps.into_group_map();
    reachable([start], |value| targets.remove(value).unwrap_or_default())
}

fn locations(model: &Model, warnings: &mut Vec<Diagnostic>) {
    let uses = model.declared_fields().counts_by(|(_, field)| field.ty);
    for class in &model.classes {
        let start = model.fields[class.location].init.as_ref().map(|it| model.literal(it));
        let Some(&Expr { kind: ExprKind::Enum(id, start), .. }) = start else { continue };
        let routes = || class.transitions.iter().map(|&t| (t, model.route(t)));
        let values = &model.enums[id].values;
        let steps = routes().flat_map(|(_, it)| it.from.into_iter().cartesian_product(it.to));
        let reached = reached(start, steps);
        let mut warn = |value: ValueId, span| {
            let (class, name) = (&class.decl.name, &values[value].name);
            let message = format!("`{class}` can never reach the location `{name}`");
            let help = format!("no chain of transitions leads there from `{}`", values[start].name);
            warnings.push(Diagnostic::warning("unreachable-location", span, message).help(help));
        };
        if uses[&Type::Enum(id)] == 1 {
            values
                .indices()
                .filter(|&v| !reached.contains(&v))
                .for_each(|v| warn(v, values[v].name_span));
        } else {
            // A shared enum may well have values that this class has no use for.
            for (id, route) in routes().filter(|(_, route)| !route.is_from_all) {
                if let Some(&from) = route.from.iter().find(|it| !reached.contains(it)) {
                    warn(from, model.transitions[id].decl.name_span);
                }
            }
        }
    }
}

fn phases(model: &Model, warnings: &mut Vec<Diagnostic>) {
    let scheduler = &model.scheduler;
    let phases = &model.enums[scheduler.phase_enum];
    let steps = || scheduler.edges.iter().map(|edge| (edge.from, edge.to));
    let reached = reached(scheduler.initial, steps());
    for (_, phase) in
        phases.values.iter_enumerated().filter(|&(phase, _)| !reached.contains(&phase))
    {
        let message = format!("the scheduler can never reach the phase `{}`", phase.name);
        let initial = model.phase_name(scheduler.initial);
        let help = format!("no chain of its transitions leads there from `{initial}`");
        warnings
            .push(Diagnostic::warning("unreachable-phase", phase.name_span, message).help(help));
    }

    let mut settled: FxHashSet<Phase> = steps().filter(|(a, b)| a == b).map(|(a, _)| a).collect();
    for transition in &model.transitions {
        if reached.contains(&transition.phase) && settled.insert(transition.phase) {
            let phase = model.phase_name(transition.phase);
            let message = format!("no transition ever runs in the phase `{phase}`");
            let help = if transition.phase == scheduler.last {
                "the final phase only ends the cycle; use an earlier one".into()
            } else {
                format!(
                    "instances run when the scheduler goes from a phase to itself; give it \
                     `transition run{phase} = ({phase}, forall x in All : !x.executed, {phase})`"
                )
            };
            let warning =
                Diagnostic::warning("phase-without-round", transition.phase_span, message);
            warnings.push(warning.help(help));
        }
    }
}
