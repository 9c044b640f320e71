//! The state machines and the scheduler as data, for a client that draws them itself.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use crate::emit::mermaid;
use crate::emit::source::Printer;
use crate::lsp::protocol::Target;
use crate::lsp::server::{Server, compute};
use crate::lsp::view::Resolved;
use crate::model::{EnumId, ExprKind, ValueId};

impl Server {
    pub(crate) async fn diagrams(&self, target: Target) -> Result<Value> {
        let resolved = self.resolve(target).await?;
        Ok(compute(move || json!({ "diagrams": diagrams(&resolved) })).await?)
    }
}

fn diagrams(Resolved { files, checked, model, .. }: &Resolved) -> Vec<Value> {
    let location = |span| files.location(&checked.analysis, span);
    let states = |of: EnumId, initial: Option<ValueId>, last: Option<ValueId>| {
        let states = model.enums[of].values.iter_enumerated().map(|(id, it)| {
json!({ "name": it.name, "initial": Some(id) == initial, "final": Some(id) == last })
});
        states.collect::<Vec<_>>()
    };
    let printer = Printer::new(model);
    let classes = model.classes.iter_enumerated().map(|(id, class)| {
        let locations = model.location_enum(id);
        // One arrow from each location that a transition leaves.
        let arrows = class.transitions.iter().flat_map(|&id| {
            let route = model.route(id);
            route.from.into_iter().map(move |from| (id, from, route.to.unwrap_or(from)))
        });
        let transitions = arrows.map(|(id, from, to)| {
            let it = &model.transitions[id];
            json!({
                "name": it.decl.name,
                "from": model.value_name(locations, from),
                "to": model.value_name(locations, to),
                "phase": model.phase_name(it.phase),
                "guard": printer.expr(&it.guard),
                "effect": printer.block(&it.effect),
                "location": location(it.decl.name_span),
            })
        });
        let init = model.fields[class.location].init.as_ref().map(|init| &init.kind);
        let initial = if let Some(&ExprKind::Enum(_, value)) = init { Some(value) } else { None };
        json!({
            "name": class.decl.name,
            "kind": "class",
            "location": location(class.decl.name_span),
            "states": states(locations, initial, None),
            "transitions": transitions.collect::<Vec<_>>(),
            "mermaid": mermaid::class(model, id),
        })
    });
    let scheduler = &model.scheduler;
    let edges = scheduler.edges.iter().map(|it| {
        json!({
            "name": it.decl.name,
            "from": model.phase_name(it.from),
            "to": model.phase_name(it.to),
            "phase": null,
            "guard": printer.expr(&it.guard),
            "effect": "",
            "location": location(it.decl.name_span),
        })
    });
    let scheduler = json!({
        "name": "scheduler",
        "kind": "scheduler",
        "location": location(scheduler.span),
        "states": states(scheduler.phase_enum, Some(scheduler.initial), Some(scheduler.last)),
        "transitions": edges.collect::<Vec<_>>(),
        "mermaid": mermaid::scheduler(model),
    });
    classes.chain([scheduler]).collect()
}
