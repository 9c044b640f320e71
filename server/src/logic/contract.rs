//! The contracts of a class: I for `init`, T(p) for `exec` and K for `tick`.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::effect::execute;
use super::{ArithOp, Case, CompareOp, Form, Term, Update, Var, translate};
use crate::model::{ClassId, FieldId, FieldKind, Model, Phase, TransitionId};
use crate::syntax::Diagnostic;

#[derive(Clone, Debug)]
pub struct Contracts {
    /// I: the start value of each field that has one, in terms of `this`.
    pub init: Vec<(FieldId, Term)>,
    /// T(p): the transitions of each phase in order of priority, then the stutter.
    pub exec: IndexVec<Phase, Vec<Arc<Case>>>,
    /// K: the next value of each timer, in terms of `this`.
    pub tick: Vec<(FieldId, Term)>,
}

impl Contracts {
    pub fn generate(model: &Model, class: ClassId) -> Result<Self, Box<Diagnostic>> {
        let this = Var::this(class).term();
        let (mut init, mut tick) = (Vec::new(), Vec::new());
        for &id in &model.classes[class].fields {
            if let Some(value) = &model.core().start_values[id] {
                let value = translate(model, Some(class), value).map_err(|it| it.at(value.span))?;
                init.push((id, value));
            }
            if model.fields[id].kind == FieldKind::Timer {
                let remaining = Term::field(id, this.clone());
                let active = Term::compare(CompareOp::Gt, remaining.clone(), Term::int(0));
                let less = Term::arith(ArithOp::Sub, remaining, Term::int(1));
                tick.push((id, Term::ite(active, less, Term::int(0))));
            }
        }
        let exec =
            model.phases().map(|phase| cases(model, class, phase)).collect::<Result<_, _>>()?;
        Ok(Self { init, exec, tick })
    }
}

fn cases(model: &Model, class: ClassId, phase: Phase) -> Result<Vec<Arc<Case>>, Box<Diagnostic>> {
    let (location, executed) = (model.classes[class].location, model.classes[class].executed);
    let place = |value| Term::new(Form::Enum(model.location_enum(class), value));
    let at = |value| Term::equal(Term::field(location, Var::this(class).term()), place(value));
    let own =
        |field, value| (field, Update { own: Some(value), ..Update::unchanged(model, field) });
    let mut cases = Vec::new();
    let mut rivals: BTreeMap<_, Vec<(TransitionId, Term)>> = BTreeMap::new();
    let mut none_enabled = Vec::new();
    for id in model.transitions_in(class, phase) {
        let transition = &model.core().transitions[id];
        let too_large = |error: super::TooLarge| error.at(model.transitions[id].decl.name_span);
        let guard = translate(model, Some(class), &transition.guard).map_err(too_large)?;
        let mut case = execute(model, class, &transition.effect).map_err(too_large)?;
        case.transition = Some(id);
        for &from in &transition.from {
            // With one source, the guard already says where the instance is.
            let there = if transition.from.len() == 1 { Term::bool(true) } else { at(from) };
            let earlier = rivals.entry(from).or_default();
            for (rival, disabled) in earlier.iter() {
                case.yields.push((*rival, Term::implies(there.clone(), disabled.clone())));
            }
            earlier.push((id, !guard.clone()));
        }
        case.guard = Term::and([Term::or(transition.from.iter().map(|&from| at(from))), guard]);
        none_enabled.push((id, !case.guard.clone()));
        // A step ends with these, whatever the effect did to the events.
        for &event in &transition.consumes {
            case.updates.entry(event).or_insert_with(|| Update::unchanged(model, event)).own =
                Some(Term::bool(false));
        }
        case.updates.extend(transition.to.map(|to| own(location, place(to))));
        case.updates.extend([own(executed, Term::bool(true))]);
        cases.push(Arc::new(case));
    }
    cases.push(Arc::new(Case {
        yields: none_enabled,
        updates: [own(executed, Term::bool(true))].into(),
        ..Case::empty()
    }));
    Ok(cases)
}
