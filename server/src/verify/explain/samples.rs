//! Small legal configurations, found by Z3.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use num_traits::ToPrimitive;

use super::finite::{Bounds, Decoder, Encoding, Node};
use super::parts::expressions;
use super::reshape::{reductions, renumbered, settings, simplify, targets};
use super::solver::{Found, topic};
use crate::model::{ClassId, ExprKind, FieldId, Model, Type};
use crate::run::System;
use crate::verify::Context;

/// Z3 gets this part of its budget for a configuration: a small one is quickly found or not there.
const SHARE: u64 = 4;

/// Ever larger bounds. They allow for the sizes that the model speaks of, as in `|wheels| >= 6`.
pub fn ladder(model: &Model) -> [Bounds; 3] {
    let mut sizes: IndexVec<ClassId, _> = model.classes.iter().map(|_| BTreeSet::new()).collect();
    for expr in expressions(model) {
        if let ExprKind::Binary(_, a, b) = &expr.kind
            && let (ExprKind::Size(set), ExprKind::Int(size))
            | (ExprKind::Int(size), ExprKind::Size(set)) = (&a.kind, &b.kind)
            && let Type::Set(class) = set.ty
        {
            sizes[class].extend(size.to_usize());
        }
    }
    let rung = |least: usize, largest: usize, times: usize| {
        let room = |sizes: &BTreeSet<usize>| times * sizes.range(..=largest).sum::<usize>() + 1;
        sizes.iter().map(|sizes| room(sizes).max(least)).collect()
    };
    [rung(2, 0, 0), rung(4, 12, 1), rung(8, 64, 2)]
}

/// Room for any of some systems, and for an instance of each class.
pub fn bounds_around(model: &Model, systems: &[System]) -> Bounds {
    let most = |class| systems.iter().map(|it| it.instances_of(class).len()).fold(1, usize::max);
    model.classes.indices().map(most).collect()
}

/// What a configuration should have, besides being legal.
#[derive(Clone, Copy)]
enum Wish {
    /// An instance of each class, each set in use, and no instance linked to itself.
    Linked,
    /// An instance of each class.
    Complete,
    Has(ClassId),
}

/// One configuration with every class in it if there is one, else one for each class that can
/// have an instance.
pub async fn legal<'m>(cx: &'m Context) -> Vec<System<'m>> {
    let ladder = ladder(cx.model());
    'climb: for bounds in &ladder {
        for wish in [Wish::Linked, Wish::Complete] {
            match find(cx, bounds, wish).await {
                Found::Yes(system) => return vec![system],
                Found::No => {}
                Found::Unknown => break 'climb,
            }
        }
    }
    let mut systems: Vec<System> = vec![];
    for class in cx.model().classes.indices() {
        if systems.iter().all(|system| system.instances_of(class).is_empty())
            && let Found::Yes(system) = find(cx, &ladder[1], Wish::Has(class)).await
        {
            systems.push(system);
        }
    }
    systems
}

async fn find<'m>(cx: &'m Context, bounds: &Bounds, wish: Wish) -> Found<System<'m>> {
    let model = cx.model();
    let mut encoding = Encoding::new(model, bounds);
    let mut wanted: Vec<Node> = encoding.present.iter().map(|slots| slots[0]).collect();
    let name = match wish {
        Wish::Complete => "complete",
        Wish::Has(class) => {
            wanted = vec![wanted[class.index()]];
            model.class_name(class)
        }
        Wish::Linked => {
            for (field, slots) in model.fields.iter().zip(&encoding.fields) {
                let (Type::Set(target) | Type::Object(target)) = field.ty else { continue };
                wanted.push(encoding.circuit.or(slots[0].iter().copied()));
                let own = slots.iter().enumerate().filter(|_| target == field.class);
                wanted.extend(own.map(|(index, links)| encoding.circuit.not(links[index])));
            }
            "linked"
        }
    };
    let goal = encoding.circuit.and(wanted);
    let id = format!("{name}/{}-slots", bounds.iter().sum::<usize>());
    let found =
        encoding.solve(cx, goal, topic("example", &id, None), cx.request.budget / SHARE).await;
    found.and_then(|solution| {
        Some(Decoder::new(&encoding, &solution).system).filter(System::is_legal)
    })
}

/// A system as small and plain as greedy deletion makes it, that still has the same classes and,
/// with `keep_links`, uses the same sets.
pub fn minimal<'m>(mut system: System<'m>, keep_links: bool) -> System<'m> {
    let features = |system: &System| {
        let classes: BTreeSet<_> =
            system.instances().iter().map(|&it| system.class_of(it)).collect();
        let mut links = BTreeSet::<(FieldId, bool)>::new();
        for (instance, field) in settings(system).into_iter().filter(|_| keep_links) {
            let targets = targets(system.setting(instance, field));
            links.extend(targets.iter().map(|&target| (field, target == instance)));
        }
        (classes, links)
    };
    let wanted = features(&system);
    for _ in 0..2 {
        for index in (0..system.instances().len()).rev() {
            let Some(&gone) = system.instances().get(index) else { continue };
            let smaller = reductions(&system, gone).find(|(it, _)| features(it) == wanted);
            if let Some((smaller, _)) = smaller {
                system = smaller;
            }
        }
        simplify(&mut system, |system| features(system) == wanted);
    }
    renumbered(&system).map_or(system, |(tidy, _)| tidy)
}
