//! Assignments without a heap. A field is a function of the object, and each assignment to a shared
//! field defines a new function, its next *version*.
//!
//! A definition is assumed. That excludes no run, since any path defines a version at most once,
//! before it is read, and from what was there before.

use super::frame::Versions;
use super::phrase::{Op, Phrase};
use super::sets::Write;
use super::statement::statement;
use super::unit::Need;
use super::writer::Writer;
use crate::model::FieldId;

impl Writer<'_> {
    /// Gives some fields a value in each object that is `chosen`. All of it is read beforehand.
    pub fn overwrite(
        &mut self,
        chosen: &Write<Phrase>,
        values: &[(FieldId, &Write<Phrase>)],
    ) -> Vec<String> {
        let (mut lines, mut after) = (Vec::new(), self.frame.versions.clone());
        for &(field, value) in values {
            self.frame.write(field, false);
            let declared = &self.printer.model.fields[field];
            let stem = &self.printer.names.fields[field].function;
            let name = format!("{stem}'at{}", self.frame.writes);
            self.needs.insert(Need::Function(name.clone(), vec![declared.class], declared.ty));
            lines.push(self.define(field, &name, &|writer, x| {
                let kept = writer.version(field, after.get(&field), x);
                Phrase::choice(&chosen(writer, x), &value(writer, x), &kept)
            }));
            after.insert(field, name);
        }
        self.frame.versions = after;
        lines
    }

    /// After the `else` of an `if`, the last lines of each branch, which make both end in the same
    /// versions. One that a branch has made is still undefined in the other.
    pub fn join(&mut self, before: &Versions, then: Versions) -> [Vec<String>; 2] {
        let (otherwise, mut lines) = (self.frame.versions.clone(), [Vec::new(), Vec::new()]);
        let changed = |(field, name): &(&FieldId, &String)| before.get(field) != Some(name);
        let mut joined = before.clone();
        joined.extend(otherwise.iter().chain(&then).filter(changed).map(|(f, n)| (*f, n.clone())));
        for (&field, name) in &joined {
            for (lines, versions) in lines.iter_mut().zip([&then, &otherwise]) {
                let last = versions.get(&field);
                if last != Some(name) {
                    lines.push(self.define(field, name, &|it, x| it.version(field, last, x)));
                }
            }
        }
        self.frame.versions = joined;
        lines
    }

    fn define(&mut self, field: FieldId, name: &str, value: &Write<Phrase>) -> String {
        let class = self.printer.model.fields[field].class;
        let definition = self.everywhere(&[class], false, &|writer, objects| {
            let read = Phrase::apply(name, objects);
            (read.clone(), read.infix(Op::Eq, &value(writer, &objects[0])))
        });
        statement("assume {:axiom}", &definition)
    }
}
