//! Contracts in SRA's own notation. `old(e)` is the value of `e` before the step; any other name
//! is read after it.

mod term;

use itertools::Itertools;
use pretty::RcDoc;

use super::layout::{Doc, enclosed, hang};
use super::source::Level;
use crate::logic::{Case, CompareOp, Meaning, Term, Theory, Update, Var};
use crate::model::{ClassId, FieldId, FieldKind, Model, Phase, TransitionId, Type};
use term::Notation;

const WIDTH: usize = 96;

/// A formula about one state, on lines of at most `width` where it can be.
pub fn formula(model: &Model, term: &Term, width: usize) -> String {
    Notation::new(model, false).at(term, Level::Open).pretty(width).to_string()
}

/// A formula about the start of a cycle, said of the end of the one before: `e` for each `prev(e)`.
pub(crate) fn formula_at_end(model: &Model, term: &Term, width: usize) -> String {
    let mut notation = Notation::new(model, false);
    notation.is_at_end = true;
    notation.at(term, Level::Open).pretty(width).to_string()
}

/// I, T(p) for every phase that has a round or a transition, and K.
pub fn class_contracts(theory: &Theory, class: ClassId) -> String {
    let model = &*theory.model;
    let phases = model.phases().filter(|&phase| {
        model.transitions_in(class, phase).next().is_some()
            || model.scheduler.edges.iter().any(|it| it.from == phase && it.to == phase)
    });
    let mut parts = vec![init_contract(theory, class)];
    parts.extend(phases.map(|phase| exec_contract(theory, class, phase)));
    parts.push(tick_contract(theory, class));
    parts.join("\n")
}

pub fn init_contract(theory: &Theory, class: ClassId) -> String {
    let notation = Notation::new(&theory.model, false);
    own_values(notation, class, "init() ensures I", &theory.contracts[class].init)
}

pub fn tick_contract(theory: &Theory, class: ClassId) -> String {
    let title = "tick() ensures K, and changes no other field";
    own_values(Notation::new(&theory.model, true), class, title, &theory.contracts[class].tick)
}

/// A contract that gives some fields of `this` a value.
fn own_values(
    mut notation: Notation,
    class: ClassId,
    title: &str,
    values: &[(FieldId, Term)],
) -> String {
    let (name, this) = (notation.model.class_name(class), Var::this(class).term());
    let lines = values.iter().map(|(field, value)| equation(&mut notation, *field, &this, value));
    format!("// {name}.{title}:\n{}", conjunction(lines))
}

/// T(p): a disjunction with one case for each transition, and one for the stutter.
pub fn exec_contract(theory: &Theory, class: ClassId, phase: Phase) -> String {
    let model = &*theory.model;
    let cases = theory.contracts[class].exec[phase].iter().map(|it| case(model, class, it));
    exec_heading(model, class, phase) + &cases.format("||\n").to_string()
}

pub(crate) fn exec_heading(model: &Model, class: ClassId, phase: Phase) -> String {
    let (class, phase) = (model.class_name(class), model.phase_name(phase));
    format!("// {class}.exec({phase}) ensures T({phase}), and changes no other field:\n")
}

/// The case of T(p) for one transition.
pub fn transition_contract(theory: &Theory, id: TransitionId) -> String {
    let model = &*theory.model;
    let transition = &model.transitions[id];
    let cases = theory.contracts[transition.class].exec[transition.phase].iter();
    let own = cases.filter(|it| it.transition == Some(id));
    own.map(|it| case(model, transition.class, it)).collect()
}

fn case(model: &Model, class: ClassId, case: &Case) -> String {
    let mut notation = Notation::new(model, true);
    let mut text = match case.transition {
        Some(_) => format!("// {}\n", case.name(model)),
        None => "// stutter: no transition is enabled\n".to_owned(),
    };
    let assumptions: Vec<Term> =
        case.assumptions.iter().map(|it| it.formula()).filter(|it| !it.is_true()).collect();
    let values = case.updates.values().flat_map(Update::terms);
    for symbol in Term::symbols(assumptions.iter().chain(values)) {
        let definition = match &symbol.meaning {
            Meaning::Free => RcDoc::text(format!("let {} = *", symbol.name)),
            Meaning::Value(body) => {
                hang(format!("let {} =", symbol.name), notation.at(body, Level::Open))
            }
            Meaning::Function(of, body) => {
                let (name, body) = notation.bind(&Var::each(*of), |it| it.at(body, Level::Open));
                hang(format!("let {}({name}) =", symbol.name), body)
            }
        };
        text += &format!("{}\n", definition.pretty(WIDTH));
    }

    let mut lines = Vec::new();
    if !case.guard.is_true() {
        lines.push(notation.before(&case.guard));
    }
    for (rival, disabled) in case.yields.iter().filter(|(_, term)| !term.is_true()) {
        let rival = &model.transitions[*rival].decl.name;
        lines.push(notation.before(disabled).append(format!(" // not {rival}")));
    }
    for assumption in &assumptions {
        lines.push(notation.at(assumption, Level::Comparison).append(" // assumed"));
    }
    let mut updates: Vec<_> = case.updates.iter().collect();
    updates.sort_by_key(|(field, update)| {
        (model.fields[**field].kind == FieldKind::Executed, update.class != class)
    });
    for (&field, update) in updates {
        if let Some(own) = &update.own {
            lines.push(equation(&mut notation, field, &Var::this(class).term(), own));
        }
        if !update.is_own_only(field) {
            lines.push(update_of_others(&mut notation, field, update));
        }
    }
    text + &conjunction(lines.into_iter())
}

fn update_of_others(notation: &mut Notation, field: FieldId, update: &Update) -> Doc {
    let (each, class) = (Var::each(update.class), notation.model.class_name(update.class));
    let (name, body) = notation.bind(&each, |it| equation(it, field, &each.term(), &update.others));
    let except = if update.own.is_some() { " - {this}" } else { "" };
    hang(format!("(forall {name} in All_{class}{except} :"), body).append(")")
}

/// That a field has a value after the step.
fn equation(notation: &mut Notation, field: FieldId, object: &Term, value: &Term) -> Doc {
    let model = notation.model;
    let target = Term::field(field, object.clone());
    let mut now = notation.after();
    let declared = &model.fields[field];
    if value.as_bool().is_some() {
        now.at(&Term::equal(target, value.clone()), Level::Comparison)
    } else if declared.kind == FieldKind::Timer && *value == Term::int(0) {
        now.at(&Term::compare(CompareOp::Le, target, value.clone()), Level::Comparison)
    } else if declared.ty == Type::Bool {
        let value = hang(" <==>", notation.at(value, Level::Implies));
        enclosed("(", now.at(&target, Level::Atom).append(value), ")")
    } else {
        let value = notation.operand(&notation.beside(&target, value), Level::Sum, true);
        now.at(&target, Level::Atom).append(hang(" ==", value))
    }
}

fn conjunction(lines: impl Iterator<Item = Doc>) -> String {
    let line = |(index, line): (usize, Doc)| {
        let lead = RcDoc::text(if index == 0 { "   " } else { "&& " });
        format!("{}\n", lead.append(line.nest(3)).pretty(WIDTH))
    };
    let text: String = lines.enumerate().map(line).collect();
    if text.is_empty() { "   true\n".to_owned() } else { text }
}
