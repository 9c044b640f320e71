//! The state of writing one method or lemma: its local names, and the declarations that it needs.

use std::collections::BTreeSet;

use super::frame::{Frame, Storage};
use super::names::{FieldName, unused};
use super::phrase::{Op, Phrase};
use super::printer::{Home, Printer};
use super::statement::assignment;
use super::unit::{Clause, End, Module, Need, Parameter, Unit};
use crate::logic::{Term, TooLarge};
use crate::model::{ClassId, EnumId, FieldId, Type, ValueId};

/// The most nodes in one method or lemma. Dafny would take minutes just to read more.
const FUEL: u32 = 400_000;

pub struct Writer<'a> {
    pub printer: &'a Printer<'a>,
    pub module: Module,
    /// Whether objects have fields. Code without a heap goes into the module of the lemmas.
    pub has_heap: bool,
    /// Whether the sets that the printer grounds are written as their places.
    pub grounded: bool,
    /// Whether quantifiers get weights. Those of a goal must not, or unfolding the goal would use up
    /// the few steps that the hypotheses are allowed.
    pub weighted: bool,
    pub needs: BTreeSet<Need>,
    pub frame: Frame,
    /// In a lemma, the pattern of each filtered set, the function for it and the classes that this takes.
    pub filters: Vec<(Term, String, Vec<ClassId>)>,
    /// In a method, the classes of which it counts a filtered set.
    pub counted: BTreeSet<ClassId>,
    /// The mutable fields read since [`Writer::reading`] began.
    reads: BTreeSet<FieldId>,
    locals: BTreeSet<String>,
    fuel: u32,
    pub parameters: Vec<Parameter>,
    pub results: Vec<Parameter>,
    pub clauses: Vec<Clause>,
}

impl<'a> Writer<'a> {
    pub fn new(printer: &'a Printer<'a>, module: Module) -> Self {
        Self {
            printer,
            weighted: true,
            module,
            has_heap: module == Module::Code,
            grounded: true,
            frame: Frame::default(),
            filters: Vec::new(),
            counted: BTreeSet::new(),
            needs: BTreeSet::new(),
            reads: BTreeSet::new(),
            locals: BTreeSet::new(),
            fuel: FUEL,
            parameters: Vec::new(),
            results: Vec::new(),
            clauses: Vec::new(),
        }
    }

    /// Pays for some nodes. Once this fails the text is meaningless, and [`Writer::finish`] says so.
    pub fn spend(&mut self, nodes: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(nodes.try_into().unwrap_or(u32::MAX));
        self.fuel > 0
    }

    /// A copy of a phrase, paid for by its length.
    pub fn repeat(&mut self, phrase: &Phrase) -> Phrase {
        if self.spend(phrase.text().len() / 8) { phrase.clone() } else { Phrase::bool(false) }
    }

    /// A name that hides no other.
    pub fn local(&mut self, hint: &str) -> String {
        unused(hint, |name| {
            self.printer.names.is_global(name) || !self.locals.insert(name.to_owned())
        })
    }

    /// A name for the length of `scope`.
    pub fn bound<T>(&mut self, hint: &str, scope: impl FnOnce(&mut Self, &Phrase) -> T) -> T {
        let name = self.local(hint);
        let result = scope(self, &Phrase::atom(&name));
        self.locals.remove(&name);
        result
    }

    /// As [`Self::bound`], for several objects.
    pub fn all_bound<T>(
        &mut self,
        count: usize,
        scope: impl FnOnce(&mut Self, &[Phrase]) -> T,
    ) -> T {
        let hints = ["x"].into_iter().chain(std::iter::repeat("y"));
        let names = Vec::from_iter(hints.take(count).map(|hint| Phrase::atom(self.local(hint))));
        let result = scope(self, &names);
        names.iter().for_each(|name| _ = self.locals.remove(name.text()));
        result
    }

    /// The result of `write`, and the mutable fields that it read.
    pub fn reading<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (T, BTreeSet<FieldId>) {
        let outer = std::mem::take(&mut self.reads);
        let result = write(self);
        let inner = self.reads.clone();
        self.reads.extend(outer);
        (result, inner)
    }

    pub fn ty(&mut self, ty: Type) -> String {
        self.need_type(ty);
        self.printer.type_name(ty)
    }

    fn need_type(&mut self, ty: Type) {
        match ty {
            Type::Enum(id) => self.needs.insert(Need::Enum(id)),
            Type::Object(class) | Type::Set(class) => self.needs.insert(Need::Class(class)),
            Type::Bool | Type::Int | Type::AnyObject => false,
        };
    }

    fn need_field(&mut self, need: Need, field: FieldId) {
        let model = self.printer.model;
        self.needs.extend(model.owners(field).into_iter().map(Need::Class).chain([need]));
        self.need_type(model.fields[field].ty);
    }

    pub fn value(&mut self, of: EnumId, value: ValueId) -> Phrase {
        self.needs.insert(Need::Enum(of));
        Phrase::atom(&self.printer.names.values[of][value])
    }

    /// `All_C`: a parameter of a method, or a function.
    pub fn universe(&mut self, class: ClassId) -> Phrase {
        self.needs.extend([Need::Universe(class), Need::Class(class)]);
        let name = &self.printer.names.universes[class];
        Phrase::atom(if self.has_heap { name.clone() } else { format!("{name}()") })
    }

    fn select(&self, name: &FieldName, object: &Phrase) -> Phrase {
        if self.has_heap { object.dot(&name.member) } else { Phrase::call(&name.function, object) }
    }

    /// A field on the heap, or its function.
    pub fn field(&mut self, field: FieldId, object: &Phrase) -> Phrase {
        self.entry(field, std::slice::from_ref(object))
    }

    /// Any field, at as many objects as it takes.
    pub fn entry(&mut self, field: FieldId, objects: &[Phrase]) -> Phrase {
        self.need_field(Need::Field(field), field);
        if self.printer.is_assignable(field) {
            self.reads.insert(field);
        }
        let (name, home) = (&self.printer.names.fields[field], self.printer.home(field));
        self.read(field, objects, &|objects| match (home, self.has_heap) {
            (Home::Member, _) => self.select(name, &objects[0]),
            (Home::Function, _) | (_, false) => Phrase::apply(&name.function, objects),
            (Home::Parameter, true) => Phrase::atom(&name.function),
            (Home::Map(_), true) => {
                let (map, key) = (self.select(name, &objects[0]), &objects[1]);
                let value = Phrase::enclosed(&format!("{}[", map.text()), &objects[1..], "]");
                Phrase::choice(&key.infix(Op::In, &map), &value, &Phrase::atom("0"))
            }
        })
    }

    fn read(&self, field: FieldId, objects: &[Phrase], at: &Read) -> Phrase {
        let is_link = self.printer.model.fields[field].ty.class().is_some();
        if is_link { link(objects, at) } else { at(objects) }
    }

    /// An end of a list, as a set.
    pub fn end(&mut self, list: FieldId, end: End, owner: &Phrase) -> Phrase {
        self.need_field(Need::End(list, end), list);
        let name = end.name(&self.printer.names.fields[list]);
        link(std::slice::from_ref(owner), &|it| self.select(&name, &it[0]))
    }

    /// The result that holds a field of `self`.
    pub fn result(&self, field: FieldId) -> String {
        format!("{}'", self.printer.names.fields[field].member)
    }

    /// A field in one of its versions, or else as [`Self::field`] has it.
    pub fn version(&mut self, field: FieldId, name: Option<&String>, object: &Phrase) -> Phrase {
        let first = self.field(field, object);
        let objects = std::slice::from_ref(object);
        name.map_or(first, |name| self.read(field, objects, &|it| Phrase::apply(name, it)))
    }

    /// A field on the heap, or in its latest version.
    pub fn stored(&mut self, field: FieldId, object: &Phrase) -> Phrase {
        let name = self.frame.versions.get(&field).cloned();
        self.version(field, name.as_ref(), object)
    }

    /// The value that the code so far has given a field.
    pub fn current(&mut self, field: FieldId, object: &Phrase) -> Phrase {
        let stored = self.stored(field, object);
        if !self.frame.is_local(field) {
            return stored;
        }
        let own = Phrase::atom(self.result(field));
        if object.is_this() {
            return own;
        }
        Phrase::choice(&self.repeat(object).infix(Op::Eq, &Phrase::this()), &own, &stored)
    }

    /// The statement `object.field := value`.
    pub fn store(&mut self, object: &Phrase, field: FieldId, value: &Phrase) -> String {
        let stored = self.field(field, object);
        match self.frame.write(field, object.is_this()) {
            Storage::Local => assignment(&self.result(field), value),
            Storage::Own | Storage::Anywhere => assignment(stored.text(), value),
        }
    }

    /// The value of a field after the step.
    pub fn primed(&mut self, field: FieldId, objects: &[Phrase]) -> Phrase {
        self.need_field(Need::Primed(field), field);
        let name = format!("{}'", self.printer.names.fields[field].function);
        self.read(field, objects, &|objects| Phrase::apply(&name, objects))
    }

    /// The places of a bounded set: for each, when it is in use and what it holds.
    pub fn places(&mut self, field: FieldId, object: &Phrase) -> Vec<(Option<Phrase>, Phrase)> {
        self.need_field(Need::Places(field), field);
        let places = self.printer.names.places.get(&field).into_iter().flatten();
        let filled = |name| self.select(name, object);
        let slot = |name| link(std::slice::from_ref(object), &|it| self.select(name, &it[0]));
        places.map(|it| (it.filled.as_ref().map(filled), slot(&it.slot))).collect()
    }

    pub fn requires(&mut self, formula: Phrase) {
        self.clauses.push(Clause::Requires(formula.lines()));
    }

    pub fn ensures(&mut self, formula: Phrase) {
        self.clauses.push(Clause::Ensures(formula.lines()));
    }

    pub fn remark(&mut self, text: &str) {
        self.clauses.push(Clause::Remark(text.to_owned()));
    }

    /// A goal that always holds. Dafny gives no result for a lemma that has nothing to prove.
    pub fn trivial(&mut self, why: &str) {
        self.remark(why);
        self.ensures(Phrase::atom("0 < 1"));
    }

    pub fn finish(self, name: &str, comment: String, body: Vec<String>) -> Result<Unit, TooLarge> {
        if self.fuel == 0 {
            return Err(TooLarge);
        }
        let module = if self.has_heap { Module::Code } else { Module::Entailment };
        let Self { needs, parameters, results, clauses, .. } = self;
        Ok(Unit { module, name: name.into(), comment, needs, parameters, results, clauses, body })
    }
}

/// Writes a read at some objects.
type Read<'a> = dyn Fn(&[Phrase]) -> Phrase + 'a;

/// The read of a reference or a set, which may end up in a trigger. Dafny 4 aborts on an `if`
/// there, so this moves it outward.
pub fn link(objects: &[Phrase], at: &Read) -> Phrase {
    let choice = objects.iter().enumerate().find_map(|(index, it)| Some((index, it.branches()?)));
    let Some((index, [test, a, b])) = choice else { return at(objects) };
    let [a, b] = [a, b].map(|branch| {
        let mut objects = objects.to_vec();
        objects[index] = branch.clone();
        link(&objects, at)
    });
    Phrase::choice(test, &a, &b)
}
