//! The lemmas that justify grounding.
//!
//! One shows from the constraint that a bounded set equals a literal made of its places. Code and
//! contracts put that literal for the set. One for each formula about the set shows that it keeps
//! its meaning in the grounded form that the entailment checks use.
//!
//! A formula is grounded from the inside out, and each lemma takes one such step. So none has a
//! quantifier over a bounded set inside another, which would lead Dafny from set to set without end.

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
use crate::logic::{Expansion, Form, Meaning, Rewriter, Symbol, Term, TooLarge, Var};
use crate::model::{ClassId, FieldId, Model, Type};

/// A body of more nodes than this gets a name.
const NAMED_ABOVE: u32 = 12;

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
        terms.define_filters(&mut writer);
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
        Ok(units.into_iter().unique_by(Unit::text).collect())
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
        let mut grounding = Expansion::new(model, Some(&self.grounding));
        let grounded = grounding.apply(atom)?;
        // A part that is too large is left as it is.
        let outer = map_parts(model, atom, &mut |it| grounding.apply(it).unwrap_or(it.clone()));
        if plain.apply(&outer)? == grounded {
            return Ok(None);
        }
        let (outer, bodies) = name_bodies(model, outer, &mut grounding)?;
        // Dafny counts a set of a few places more easily than it follows the first-order form.
        let counts = |it: &Term| matches!(it.form(), Form::Size(of) if matches!(of.form(), Form::Field(field, _) if *field == set));
        let original = if outer.form().children().any(counts) {
            outer.clone()
        } else {
            plain.apply(&outer)?
        };
        let mut terms = Terms::default();
        Term::free_vars([atom]).iter().for_each(|var| _ = terms.declare_any(writer, var));
        let sets = sets_of(model, &outer);
        let mut counted = Vec::new();
        original.walk(&mut |part| {
            if let Form::Size(of) = part.form() {
                counted.extend(sets.iter().filter(|it| *it == of && it.has_filter()));
            }
        });
        let same = Term::new(Form::Eq(original, grounded));
        terms.declare_symbols(writer, [&same, &outer]);

        writer.remark("Sets hold instances, and a bounded set is what its places hold.");
        for it in &sets {
            let members = it.class(model);
            let fact = if let Form::Field(field, owner) = it.form()
                && self.grounding.bounds.contains_key(field)
            {
                let owner = terms.term(writer, owner);
                self.linked(writer, *field, &owner)
            } else if let Form::Field(..) | Form::Entry(..) | Form::SetLiteral(..) = it.form() {
                let inside = Term::new(Form::Subset(it.clone(), Term::all_of(members)));
                terms.term(writer, &plain.apply(&inside)?)
            } else {
                continue;
            };
            writer.requires(fact);
        }
        if !bodies.is_empty() {
            writer.remark("A name for the body, of which only the values at the places matter.");
        }
        for Instance { name, var, body, object } in &bodies {
            terms.declare_symbols(writer, [name, body]);
            let object = terms.term(writer, object);
            let value = terms.with(var, &object).term(writer, body);
            let definition = terms.term(writer, name).infix(Op::Iff, &value);
            writer.requires(definition);
        }
        let mut steps = Vec::new();
        for filtered in counted {
            writer.grounded = true;
            let places = terms.term(writer, filtered);
            writer.grounded = false;
            steps.push(terms.term(writer, filtered).infix(Op::Eq, &places));
        }
        steps.push(terms.term(writer, &same));
        terms.define_filters(writer);
        Ok(Some(steps.iter().map(|it| statement("assert", it)).collect()))
    }

    /// That the set of an instance is what its places hold, and that those are instances.
    fn linked(&self, writer: &mut Writer, set: FieldId, owner: &Phrase) -> Phrase {
        let (whole, places) = (writer.field(set, owner), writer.places(set, owner));
        let (members, held) = (self.members(set), Set::Members(places.clone()));
        let (each, all) = (Binder::forall("m", members), writer.universe(members));
        let inside = writer.quantified(&each, &held, &|_, it| it.infix(Op::In, &all));
        Phrase::all(vec![link(writer, &whole, places, members), inside])
    }

    /// The formulas of the theory that have this set as an operand, at any depth.
    fn atoms(&self, set: FieldId) -> Vec<Term> {
        let theory = self.theory;
        let hypotheses = theory.legality().chain(&theory.guards).chain(theory.facts.values());
        let hypotheses = hypotheses.chain(theory.initial()).chain(theory.new_inputs());
        let mut formulas: Vec<&Term> = hypotheses.map(|it| &it.formula).collect();
        formulas.extend(values(&self.new_cycle));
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
        found.iter().flat_map(in_each_phase).unique().collect()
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

/// The body of a quantifier or a filter, with an object in place of its variable.
struct Instance {
    /// The name of the body, applied to the object.
    name: Term,
    var: Var,
    body: Term,
    object: Term,
}

/// Puts a name for each large body of a formula, if its grounded form needs those only at a few
/// objects. Dafny could not compare a body at any member with its copy for each place.
fn name_bodies(
    model: &Model,
    formula: Term,
    grounding: &mut Expansion,
) -> Result<(Term, Vec<Instance>), TooLarge> {
    let (free, mut bodies) = (Term::free_vars([&formula]), FxHashMap::default());
    let bound_in = |term: &Term| Term::free_vars([term]).into_iter().find(|it| !free.contains(it));
    let named = map_parts(model, &formula, &mut |part| {
        let Some(var) = bound_in(part).filter(|_| part.size() > NAMED_ABOVE) else {
            return part.clone();
        };
        let symbol = Symbol::new("body".into(), Type::Bool, Meaning::Free);
        bodies.insert(symbol.clone(), (var.clone(), part.clone()));
        Term::new(Form::Symbol(symbol, Some(var.term())))
    });
    let mut instances = Vec::new();
    grounding.apply(&named)?.walk(&mut |name| {
        if let Form::Symbol(symbol, Some(object)) = name.form()
            && let Some((var, body)) = bodies.get(symbol).cloned()
            && instances.iter().all(|it: &Instance| it.name != *name)
        {
            instances.push(Instance { name: name.clone(), var, body, object: object.clone() });
        }
    });
    let is_bounded = instances.iter().all(|it| bound_in(&it.object).is_none());
    Ok(if is_bounded { (named, instances) } else { (formula, Vec::new()) })
}

/// Whether it is a set, or the size of one.
fn is_about_set(model: &Model, term: &Term) -> bool {
    matches!(term.form(), Form::Size(_)) || matches!(term.ty(model), Type::Set(_))
}

/// Replaces the parts of a formula about sets: its objects, conditions, numbers and bodies.
fn map_parts(model: &Model, term: &Term, map: &mut impl FnMut(&Term) -> Term) -> Term {
    term.map_children(
        |it| if is_about_set(model, it) { map_parts(model, it, map) } else { map(it) },
    )
}

/// The sets of a formula, outside its parts.
fn sets_of(model: &Model, term: &Term) -> Vec<Term> {
    let inner = term.form().children().filter(|it| is_about_set(model, it));
    let own = matches!(term.ty(model), Type::Set(_)).then(|| term.clone());
    own.into_iter().chain(inner.flat_map(|it| sets_of(model, it))).unique().collect()
}

fn collect_atoms(model: &Model, term: &Term, set: FieldId, found: &mut Vec<Term>) {
    let is_it = |it: &Term| matches!(it.form(), Form::Field(field, _) if *field == set);
    if sets_of(model, term).iter().any(is_it) {
        found.push(term.clone());
    }
    map_parts(model, term, &mut |part| {
        collect_atoms(model, part, set, found);
        part.clone()
    });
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
