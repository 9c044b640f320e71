//! What a model does that needs a declaration of its own in SysML.

use std::collections::BTreeSet;

use crate::core::{Core, Expr, ExprKind, Stmt, StmtKind, for_each_stmt};
use crate::model::{ClaimId, ClassId, FieldId, FieldKind, Model, VarId};

/// Every statement of the classes that are `wanted`.
pub fn statements(model: &Model, wanted: impl Fn(ClassId) -> bool) -> Vec<&Stmt> {
    let mut all = vec![];
    for (_, block) in model.core().blocks().filter(|(owner, _)| wanted(*owner)) {
        for_each_stmt(block, &mut |stmt| all.push(stmt));
    }
    all
}

/// Whether it is a variable that starts at any value of its range.
pub fn starts_in_range(model: &Model, field: FieldId) -> bool {
    let is_open = model.fields[field].kind == FieldKind::Var && model.fields[field].init.is_none();
    is_open && model.range(field).is_some()
}

pub fn lets(model: &Model, wanted: impl Fn(ClassId) -> bool) -> Vec<VarId> {
    let named = |it: &Stmt| if let StmtKind::Let(var, _) = it.kind { Some(var) } else { None };
    statements(model, wanted).into_iter().filter_map(named).collect()
}

/// The asserts of a class, and the ranges that its assignments could leave.
pub fn asserts_in(model: &Model, class: ClassId) -> BTreeSet<ClaimId> {
    let claim =
        |it: &Stmt| if let StmtKind::Assert(claim, _) = it.kind { Some(claim) } else { None };
    statements(model, |it| it == class).into_iter().filter_map(claim).collect()
}

pub fn has_assume(model: &Model, class: ClassId) -> bool {
    statements(model, |it| it == class).iter().any(|it| matches!(it.kind, StmtKind::Assume(_)))
}

/// Whether the class uses `this` as a value, and not only to reach its own members.
pub fn mentions_this(model: &Model, class: ClassId) -> bool {
    let is_this = |expr: &Expr| i32::from(matches!(expr.kind, ExprKind::This));
    let mut roots: Vec<&Expr> = vec![];
    let mut uses = 0;
    for stmt in statements(model, |it| it == class) {
        stmt.for_each_expr(|expr| roots.push(expr));
        if let StmtKind::Assign { object, .. } | StmtKind::Havoc { object, .. } = &stmt.kind {
            uses -= is_this(object);
        }
    }
    let (core, declared) = (model.core(), &model.classes[class]);
    roots.extend(declared.transitions.iter().map(|&t| &core.transitions[t].guard));
    roots.extend(declared.fields.iter().flat_map(|&field| &core.start_values[field]));
    roots.extend(core.functions.iter().filter(|f| f.class == Some(class)).map(|f| &f.body));
    for root in roots {
        root.walk(&mut |part| {
            uses += is_this(part);
            if let ExprKind::Field(object, _) | ExprKind::Call { receiver: Some(object), .. } =
                &part.kind
            {
                uses -= is_this(object);
            } else if let ExprKind::Entry(field, instances) = &part.kind
                && !is_shared(model, *field)
            {
                uses -= is_this(&instances[0]);
            }
        });
    }
    uses > 0
}

/// Whether it is a memory that the system holds.
pub fn is_shared(model: &Model, field: FieldId) -> bool {
    model.core().memories.get(&field).is_some_and(|it| it.params.len() != 1)
}

/// The memories that the export reads: not those that only serve a proof.
pub fn memories(core: &Core) -> BTreeSet<FieldId> {
    let mut read = vec![];
    if !core.memories.is_empty() {
        core.walk_behaviour(&mut |it| read.extend(read_here(core, it)));
        let formulas = core.claims.iter().flatten().chain(core.assumptions.values());
        read.extend(formulas.flat_map(|it| core.memories_in(it)));
    }
    core.memories_behind(read)
}

fn read_here(core: &Core, expr: &Expr) -> Option<FieldId> {
    let ExprKind::Entry(field, _) = expr.kind else { return None };
    core.memories.contains_key(&field).then_some(field)
}
