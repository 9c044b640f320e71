//! The lemmas that justify grounding.
//!
//! One shows from the constraint that a bounded set equals a literal made of its places. Code and
//! contracts put that literal for the set. Another shows that each formula about the set keeps
//! its meaning in the grounded form that the entailment checks use.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::{this, values};
use super::phrase::Phrase;
use super::sets::{Binder, Set, trigger};
use super::term::Terms;
use super::writer::{Writer, assignment, block, condition, statement};
use super::{About, Module, Printer, Unit};
use crate::logic::{Expansion, Kind, Meaning, Rewriter, Symbol, Term, TooLarge, Var};
use crate::model::{ClassId, FieldId, Type};

impl Printer<'_> {
    /// The units that together justify the grounding of every bounded set.
    pub(super) fn grounding_parts(&self) -> Vec<About> {
        let sets = self.theory.grounding.bounds.keys().filter(|_| self.grounded);
        sets.flat_map(|&set| [About::Places(set), About::Equivalence(set)]).collect()
    }

    fn lemma(&self) -> Writer<'_> {
        let mut writer = Writer::new(self, Module::Entailment);
        writer.grounded = false;
        writer
    }

    fn title(&self, set: FieldId) -> String {
        format!(
            "{}.{}",
            self.model.class_name(self.model.fields[set].class),
            self.model.field_name(set)
        )
    }

    fn members(&self, set: FieldId) -> ClassId {
        Term::field(set, Var::this(self.model.fields[set].class).term()).class(self.model)
    }

    pub(super) fn places(&self, set: FieldId) -> Result<Unit, TooLarge> {
        let (bound, owner, members) =
            (self.theory.grounding.bounds[&set], self.model.fields[set].class, self.members(set));
        let (mut writer, mut terms) = (self.lemma(), Terms::default());
        terms.declare_object(&mut writer, &Var::this(owner));
        let constraint = &self.theory.constraints[bound.constraint].formula;
        let name = &self.model.constraints[bound.constraint].decl.name;
        writer.remark(&format!("The constraint `{name}`."));
        let hypotheses =
            [terms.term(&mut writer, constraint), this().infix("in", &writer.universe(owner))];
        hypotheses.into_iter().for_each(|it| writer.requires(it));

        let (ty, any, rest) =
            (writer.ty(Type::Object(members)), writer.local("any"), writer.local("rest"));
        writer.parameters.push((any.clone(), ty.clone()));
        let whole = writer.field(set, &this());
        let mut body = vec![assignment(&format!("var {rest}"), &whole)];
        let mut places = Vec::new();
        for n in 1..=bound.slots {
            let (has, slot) = (
                (!bound.exact).then(|| writer.local(&format!("has{n}"))),
                writer.local(&format!("member{n}")),
            );
            writer.results.extend(
                has.iter()
                    .map(|has| (has.clone(), "bool".into()))
                    .chain([(slot.clone(), ty.clone())]),
            );
            let take =
                [format!("{slot} :| {slot} in {rest};"), format!("{rest} := {rest} - {{{slot}}};")];
            match &has {
                Some(has) => body.extend([
                    format!("{has}, {slot} := |{rest}| > 0, {any};"),
                    block(&condition(&Phrase::atom(has)), &take),
                ]),
                None => body.extend(take),
            }
            places.push((has.map(Phrase::atom), Phrase::atom(slot)));
        }
        body.push(statement("assert", &Phrase::atom(format!("|{rest}| == 0"))));
        let link = link(&mut writer, &whole, places, members);
        writer.ensures(link);
        let title = self.title(set);
        let comment = format!(
            "Grounding: {title} fits into {} place(s). A place that is not in use holds anything.",
            bound.slots
        );
        writer.finish(&format!("{title}_places"), comment, body)
    }

    pub(super) fn equivalence(&self, set: FieldId) -> Result<Unit, TooLarge> {
        let model = self.model;
        let (mut writer, mut terms) = (self.lemma(), Terms::default());
        let (mut plain, mut grounded) =
            (Expansion::new(model, None), Expansion::new(model, Some(&self.theory.grounding)));
        let mut goals = Vec::new();
        let mut fields = BTreeSet::from([set]);
        for (vars, atom) in self.atoms(set) {
            fields.extend(atom.reads().fields);
            // Dafny counts a set of a few places more easily than it follows the first-order form.
            let counts = |it: &Term| matches!(it.kind(), Kind::Size(of) if matches!(of.kind(), Kind::Field(field, _) if *field == set));
            let original = if atom.kind().children().any(counts) {
                atom.clone()
            } else {
                plain.apply(&atom)?
            };
            let same = Term::new(Kind::Eq(original, grounded.apply(&atom)?));
            // Parameters stand for its variables: Dafny would assume a copy of a quantifier here,
            // and follow that round any ring of links. With shared parameters, each formula would
            // apply to the witnesses of all the others.
            let mut objects = Vec::new();
            for var in &vars {
                let (name, ty) = (writer.local("o"), writer.ty(Type::Object(var.class)));
                objects.push((var.clone(), Phrase::atom(&name)));
                writer.parameters.push((name, ty));
            }
            let instances =
                vars.iter().map(|var| Term::member(var.term(), Term::all_of(var.class)));
            goals.push((objects, Term::implies(Term::and(instances), same)));
        }
        writer.remark(
            "Sets and references hold instances, and a bounded set is what its places hold.",
        );
        for &field in fields.iter().filter(|&&it| !model.fields[it].kind.is_mutable()) {
            if self.theory.grounding.bounds.contains_key(&field) {
                let linked = self.linked(&mut writer, field);
                writer.requires(linked);
            } else if let Some(structure) = self.theory.structure.get(&field) {
                let structure = terms.term(&mut writer, &plain.apply(&structure.formula)?);
                writer.requires(structure);
            }
        }
        terms.declare_symbols(&mut writer, goals.iter().map(|(_, goal)| goal));
        // Each is proved alone: as a hypothesis for the next, it would only add quantifiers.
        let alone = |(objects, goal): &(Vec<(Var, Phrase)>, Term)| {
            let terms =
                objects.iter().fold(terms.clone(), |terms, (var, name)| terms.with(var, name));
            statement("assert {:subsumption 0}", &terms.term(&mut writer, goal))
        };
        let body = goals.iter().map(alone).collect();
        if goals.is_empty() {
            writer.trivial("No formula mentions it.");
        }
        let title = self.title(set);
        let comment =
            format!("Grounding: each formula about {title} is equivalent to its grounded form.");
        writer.finish(&format!("{title}_equivalence"), comment, body)
    }

    /// That the set of every instance is what its places hold, and that those are instances. Said
    /// of the members of the set instead, the latter would lead from one set to the next without end.
    fn linked(&self, writer: &mut Writer, set: FieldId) -> Phrase {
        let owner = self.model.fields[set].class;
        let all = Set::Named(writer.universe(owner));
        let attributes = |writer: &mut Writer, x: &Phrase| {
            let slots = writer.places(set, x).into_iter().map(|(_, slot)| slot);
            slots
                .chain([writer.field(set, x)])
                .map(|term| trigger(&term))
                .collect::<Vec<_>>()
                .join(" ")
        };
        writer.quantified(
            &Binder { attributes: Some(&attributes), ..Binder::forall("x", owner) },
            &all,
            &|writer, x| {
                let (whole, places) = (writer.field(set, x), writer.places(set, x));
                let (members, held) = (self.members(set), Set::Members(places.clone()));
                let all = writer.universe(members);
                let inside = writer.quantified(&Binder::forall("m", members), &held, &|_, it| {
                    it.infix("in", &all)
                });
                Phrase::all(vec![link(writer, &whole, places, members), inside])
            },
        )
    }

    /// The smallest formulas of the theory that grounding this set changes, with their free variables.
    fn atoms(&self, set: FieldId) -> Vec<(Vec<Var>, Term)> {
        let theory = self.theory;
        let hypotheses = theory.legality().chain(&theory.guards).chain(theory.facts.values());
        let mut formulas: Vec<&Term> = hypotheses.map(|it| &it.formula).collect();
        for contracts in &theory.contracts {
            formulas.extend(contracts.init.iter().map(|(_, value)| value));
            for case in contracts.exec.iter().flatten() {
                formulas.extend(values(&case.updates).chain([&case.guard]));
                formulas.extend(case.assumptions.iter().flat_map(|it| [&it.path, &it.condition]));
                formulas.extend(case.assertions.iter().flat_map(|it| [&it.path, &it.condition]));
            }
        }
        formulas.retain(|it| it.reads_any(&|field| field == set));
        let symbols = Term::symbols(formulas.iter().copied());
        let mut found = Vec::new();
        for formula in formulas.into_iter().chain(symbols.iter().filter_map(|it| it.meaning.body()))
        {
            collect_atoms(formula, set, &mut found);
        }
        let mut seen = FxHashSet::default();
        let mut atoms = Vec::new();
        for atom in found {
            // A symbol's meaning has atoms of its own, so here it may be any value.
            let atom = without_meanings(atom);
            let phases = self.model.phases().take(if atom.reads().phase { usize::MAX } else { 1 });
            for atom in phases.map(|phase| atom.in_phase(self.model, phase)) {
                let mut vars = Vec::new();
                free_vars(&atom, &mut Vec::new(), &mut vars);
                if seen.insert(atom.clone()) {
                    atoms.push((vars, atom));
                }
            }
        }
        atoms
    }
}

/// That a set is just what its places hold. The memberships follow, but let quantifiers find the members.
fn link(
    writer: &mut Writer,
    set: &Phrase,
    places: Vec<(Option<Phrase>, Phrase)>,
    members: ClassId,
) -> Phrase {
    let places = Set::Members(places);
    let held = writer
        .quantified(&Binder::forall("m", members), &places, &|_, member| member.infix("in", set));
    Phrase::all(vec![set.infix("==", &writer.set(&places, members)), held])
}

fn collect_atoms<'t>(term: &'t Term, set: FieldId, found: &mut Vec<&'t Term>) {
    fn is_built_from(term: &Term, set: FieldId) -> bool {
        match term.kind() {
            Kind::Field(field, _) => *field == set,
            Kind::SetOp(_, a, b) | Kind::Ite(_, a, b) => {
                is_built_from(a, set) || is_built_from(b, set)
            }
            _ => false,
        }
    }
    let uses = |child: &Term| match child.kind() {
        Kind::Size(counted) => is_built_from(counted, set),
        _ => is_built_from(child, set),
    };
    if term.kind().children().any(uses) {
        found.push(term);
    } else {
        term.kind().children().for_each(|child| collect_atoms(child, set, found));
    }
}

fn without_meanings(term: &Term) -> Term {
    let mut stand_ins = FxHashMap::default();
    Rewriter::new(|node: &Term| {
        let Kind::Symbol(symbol, argument) = node.kind() else { return None };
        let free = || Symbol::new(symbol.name.clone(), symbol.ty, Meaning::Free);
        Some(Term::new(Kind::Symbol(
            stand_ins.entry(symbol.clone()).or_insert_with(free).clone(),
            argument.clone(),
        )))
    })
    .apply(term)
}

fn free_vars(term: &Term, bound: &mut Vec<Var>, free: &mut Vec<Var>) {
    match term.kind() {
        Kind::Var(var) if !bound.contains(var) && !free.contains(var) => free.push(var.clone()),
        Kind::Quantified(_, var, range, body) => {
            free_vars(range, bound, free);
            bound.push(var.clone());
            free_vars(body, bound, free);
            bound.pop();
        }
        kind => kind.children().for_each(|child| free_vars(child, bound, free)),
    }
}
