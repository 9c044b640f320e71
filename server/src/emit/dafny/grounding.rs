//! The lemmas that justify grounding.
//!
//! One shows from the constraint that a bounded set equals a literal made of its places. Code and
//! contracts put that literal for the set. One for each formula about the set shows that it keeps
//! its meaning in the grounded form that the entailment checks use.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::phrase::{Op, Phrase};
use super::printer::{About, Printer};
use super::sets::{Binder, Set};
use super::state::values;
use super::statement::{assignment, block, condition, statement};
use super::term::Terms;
use super::unit::{Module, Parameter, Unit};
use super::writer::Writer;
use crate::logic::{CompareOp, Expansion, Form, Meaning, Rewriter, Symbol, Term, TooLarge, Var};
use crate::model::{ClassId, FieldId, Model, Quantifier, Type};

impl Printer<'_> {
    /// The units that together justify the grounding of every bounded set.
    pub(super) fn grounding_parts(&self) -> Vec<About> {
        let sets = self.grounding.bounds.keys();
        sets.flat_map(|&set| [About::Places(set), About::Equivalence(set)]).collect()
    }

    fn lemma(&self) -> Writer<'_> {
        let mut writer = Writer::new(self, Module::Entailment);
        writer.grounded = false;
        writer
    }

    fn title(&self, set: FieldId) -> String {
        let owner = self.model.class_name(self.model.fields[set].class);
        format!("{owner}.{}", self.model.field_name(set))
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
        let hypotheses = [
            terms.term(&mut writer, constraint),
            Phrase::this().infix(Op::In, &writer.universe(owner)),
        ];
        hypotheses.into_iter().for_each(|it| writer.requires(it));

        let (ty, any, rest) =
            (writer.ty(Type::Object(members)), writer.local("any"), writer.local("rest"));
        writer.parameters.push(Parameter::new(&any, &ty));
        let whole = writer.field(set, &Phrase::this());
        let mut body = vec![assignment(&format!("var {rest}"), &whole)];
        let mut places = Vec::new();
        for n in 1..=bound.slots {
            let (has, slot) = (
                (!bound.exact).then(|| writer.local(&format!("has{n}"))),
                writer.local(&format!("member{n}")),
            );
            writer.results.extend(has.iter().map(|has| Parameter::new(has, "bool")));
            writer.results.push(Parameter::new(&slot, &ty));
            let take = [
                format!("assert |{rest}| > 0;"),
                format!("{slot} :| {slot} in {rest};"),
                format!("{rest} := {rest} - {{{slot}}};"),
            ];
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

    pub(super) fn equivalences(&self, set: FieldId) -> Result<Vec<Unit>, TooLarge> {
        let title = self.title(set);
        let name = format!("{title}_equivalence");
        let comment =
            format!("Grounding: a formula about {title} is equivalent to its grounded form.");
        let mut units = Vec::new();
        for atom in self.atoms(set) {
            let mut writer = self.lemma();
            if let Some(body) = self.equivalence(&mut writer, set, &atom)? {
                units.push(writer.finish(&name, comment.clone(), body)?);
            }
        }
        if units.is_empty() {
            let mut writer = self.lemma();
            writer.trivial("Grounding changes no formula about it.");
            units.push(writer.finish(&name, comment, Vec::new())?);
        }
        Ok(units)
    }

    /// Writes the hypotheses for one formula, and returns its proof. `None` if grounding leaves it as it is.
    fn equivalence(
        &self,
        writer: &mut Writer,
        set: FieldId,
        atom: &Term,
    ) -> Result<Option<Vec<String>>, TooLarge> {
        let model = self.model;
        let mut plain = Expansion::new(model, None);
        // Dafny counts a set of a few places more easily than it follows the first-order form.
        let counts = |it: &Term| matches!(it.form(), Form::Size(of) if matches!(of.form(), Form::Field(field, _) if *field == set));
        let original =
            if atom.form().children().any(counts) { atom.clone() } else { plain.apply(atom)? };
        let grounded = Expansion::new(model, Some(&self.grounding)).apply(atom)?;
        if original == grounded {
            return Ok(None);
        }
        let same = Term::new(Form::Eq(original, grounded));
        // Parameters stand for its variables: Dafny would assume a copy of a quantifier here, and
        // follow that round any ring of links. Their names tell their types, for the sake of bundles.
        let mut terms = Terms::default();
        for var in &Term::free_vars([atom]) {
            let ty = writer.ty(Type::Object(var.class));
            let name = format!("o{}'{ty}", writer.parameters.len() + 1);
            terms = terms.with(var, &Phrase::atom(&name));
            let is_instance = Phrase::atom(&name).infix(Op::In, &writer.universe(var.class));
            writer.requires(is_instance);
            writer.parameters.push(Parameter::new(name, ty));
        }
        writer.remark(
            "Sets and references hold instances, and a bounded set is what its places hold.",
        );
        for field in
            atom.reads().fields.into_iter().filter(|&it| !model.fields[it].kind.is_mutable())
        {
            if self.grounding.bounds.contains_key(&field) {
                let linked = self.linked(writer, field);
                writer.requires(linked);
            } else if let Some(structure) = self.theory.structure.get(&field) {
                let structure = terms.term(writer, &plain.apply(&structure.formula)?);
                writer.requires(structure);
            }
        }
        terms.declare_symbols(writer, [&same]);
        let steps = mentions_of_ranges(&same).into_iter().chain([same.clone()]);
        Ok(Some(steps.map(|it| statement("assert", &terms.term(writer, &it))).collect()))
    }

    /// That the set of every instance is what its places hold, and that those are instances. Said
    /// of the members of the set instead, the latter would lead from one set to the next without end.
    fn linked(&self, writer: &mut Writer, set: FieldId) -> Phrase {
        let owner = self.model.fields[set].class;
        let all = Set::Named(writer.universe(owner));
        let triggers = |writer: &mut Writer, x: &Phrase| {
            let slots = writer.places(set, x).into_iter().map(|(_, slot)| slot);
            slots.chain([writer.field(set, x)]).collect()
        };
        let binder = Binder { triggers: Some(&triggers), ..Binder::forall("x", owner) };
        writer.quantified(&binder, &all, &|writer, x| {
            let (whole, places) = (writer.field(set, x), writer.places(set, x));
            let (members, held) = (self.members(set), Set::Members(places.clone()));
            let (each, all) = (Binder::forall("m", members), writer.universe(members));
            let inside = writer.quantified(&each, &held, &|_, it| it.infix(Op::In, &all));
            Phrase::all(vec![link(writer, &whole, places, members), inside])
        })
    }

    /// The smallest formulas of the theory that grounding this set changes.
    fn atoms(&self, set: FieldId) -> Vec<Term> {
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
            collect_atoms(self.model, formula, set, &mut found);
        }
        let in_each_phase = |atom| {
            // A symbol's meaning has atoms of its own, so here it may be any value.
            let atom = without_meanings(self, atom);
            let phases = self.model.phases().take(if atom.reads().phase { usize::MAX } else { 1 });
            phases.map(move |phase| atom.in_phase(self.model, phase))
        };
        found.into_iter().flat_map(in_each_phase).unique().collect()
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
        .quantified(&Binder::forall("m", members), &places, &|_, member| member.infix(Op::In, set));
    Phrase::all(vec![set.infix(Op::Eq, &writer.set(&places, members)), held])
}

/// `|s| >= 0` for each set that a formula ranges over. In Dafny 4, a set that stands only inside a
/// quantifier triggers nothing. One that depends on bound variables is mentioned for each of their values.
fn mentions_of_ranges(term: &Term) -> Vec<Term> {
    let mut found = Vec::from_iter(term.form().children().flat_map(mentions_of_ranges));
    if let Form::Quantified(_, var, range, _) = term.form() {
        for mention in found.iter_mut().filter(|it| it.mentions(var)) {
            *mention =
                Term::quantified(Quantifier::Forall, var.clone(), range.clone(), mention.clone());
        }
        if !matches!(range.form(), Form::AllOf(_)) {
            let size = Term::new(Form::Size(range.clone()));
            found.insert(0, Term::compare(CompareOp::Ge, size, Term::int(0)));
        }
    }
    found.into_iter().unique().collect()
}

fn collect_atoms<'t>(model: &Model, term: &'t Term, set: FieldId, found: &mut Vec<&'t Term>) {
    fn is_built_from(model: &Model, term: &Term, set: FieldId) -> bool {
        if let Form::Field(field, _) = term.form() {
            return *field == set;
        }
        matches!(term.ty(model), Type::Set(_))
            && term.form().children().any(|it| is_built_from(model, it, set))
    }
    let uses = |child: &Term| {
        let child = if let Form::Size(counted) = child.form() { counted } else { child };
        is_built_from(model, child, set)
    };
    if term.form().children().any(uses) {
        found.push(term);
    } else {
        term.form().children().for_each(|child| collect_atoms(model, child, set, found));
    }
}

fn without_meanings(printer: &Printer, term: &Term) -> Term {
    let mut stand_ins = FxHashMap::default();
    Rewriter::new(|node: &Term| {
        let Form::Symbol(symbol, argument) = node.form() else { return None };
        let free = || {
            Symbol::new(format!("any_{}", printer.type_name(symbol.ty)), symbol.ty, Meaning::Free)
        };
        let stand_in = stand_ins.entry(symbol.clone()).or_insert_with(free).clone();
        Some(Term::new(Form::Symbol(stand_in, argument.clone())))
    })
    .apply(term)
}
