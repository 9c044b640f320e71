//! What the header of a table of inputs says: which column holds which input.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{FieldId, FieldKind, InstanceId};
use crate::run::System;
use crate::syntax::table::{Cell, Row, TableError, folded};
use crate::syntax::{closest, is_name};

pub type Input = (InstanceId, FieldId);

#[derive(Default)]
pub struct Columns {
    pub cycle: Option<usize>,
    /// Never empty.
    pub inputs: Vec<(usize, Input)>,
    /// The headings that are about no input.
    pub ignored: Vec<String>,
}

enum Heading {
    Cycle,
    Input(Input),
    Other,
}

impl Columns {
    pub fn new(names: &Names, header: &Row) -> Result<Self, TableError> {
        let (mut columns, mut seen) = (Self::default(), FxHashSet::default());
        for &Cell { ref text, line, column } in header.cells.iter().filter(|it| !it.text.is_empty())
        {
            let heading = names.heading(text);
            let is_repeated =
                match heading.map_err(|(what, help)| TableError::new(line, what, help))? {
                    Heading::Cycle => columns.cycle.replace(column).is_some(),
                    Heading::Input(input) => {
                        columns.inputs.push((column, input));
                        !seen.insert(input)
                    }
                    Heading::Other => {
                        columns.ignored.push(text.clone());
                        false
                    }
                };
            if is_repeated {
                let message = format!("`{text}` has two columns");
                return Err(TableError::new(line, message, "remove one of them"));
            }
        }
        if columns.inputs.is_empty() { Err(names.no_header()) } else { Ok(columns) }
    }
}

/// The inputs by every name that a heading may give them, [`folded`].
pub struct Names<'a> {
    system: &'a System<'a>,
    inputs: FxHashMap<String, Vec<Input>>,
}

impl<'a> Names<'a> {
    pub fn new(system: &'a System<'a>) -> Self {
        let mut inputs: FxHashMap<String, Vec<Input>> = FxHashMap::default();
        for (instance, field) in system.fields_of_kind(FieldKind::Input) {
            for name in [&system.path(instance, field), system.model.field_name(field)] {
                inputs.entry(folded(name)).or_default().push((instance, field));
            }
        }
        Self { system, inputs }
    }

    /// Misspelt headings count a little, so that a header made of them still gets its own error.
    pub fn score(&self, text: &str) -> usize {
        match folded(text) {
            name if self.inputs.contains_key(&name) => 2,
            name => usize::from(name == "cycle" || is_path(text)),
        }
    }

    /// An error is a message and its help.
    fn heading(&self, text: &str) -> Result<Heading, (String, String)> {
        let system = self.system;
        let lower = folded(text);
        let found = self.inputs.get(&lower).map_or(&[][..], Vec::as_slice);
        let exact = found.iter().find(|&&(instance, field)| system.path(instance, field) == text);
        match (exact, found) {
            (Some(&input), _) | (None, &[input]) => Ok(Heading::Input(input)),
            _ if lower == "cycle" => Ok(Heading::Cycle),
            (None, &[(instance, field), ..]) => Err((
                format!("`{text}` could be any of {} inputs", found.len()),
                format!("name the instance too, as in `{}`", system.path(instance, field)),
            )),
            (None, []) => {
                let inputs = system.fields_of_kind(FieldKind::Input);
                let paths: Vec<_> = inputs.map(|(i, field)| system.path(i, field)).collect();
                let help = match closest(text, paths.iter().map(String::as_str)) {
                    _ if system.fields().any(|(i, field)| system.path(i, field) == text) => {
                        "only fields declared with `input` can be given".to_owned()
                    }
                    Some(path) => format!("did you mean `{path}`?"),
                    None if is_path(text) => self.example(),
                    None => return Ok(Heading::Other),
                };
                Err((format!("`{text}` is not an input of this configuration"), help))
            }
        }
    }

    pub fn no_header(&self) -> TableError {
        TableError::new(1, "no row names an input", self.example())
    }

    fn example(&self) -> String {
        let inputs = self.system.fields_of_kind(FieldKind::Input);
        let paths: Vec<_> = inputs.take(4).map(|(i, field)| self.system.path(i, field)).collect();
        if paths.is_empty() {
            return "this configuration has no inputs".to_owned();
        }
        format!("the header names them like this: cycle,{}", paths.join(","))
    }
}

fn is_path(text: &str) -> bool {
    text.split_once('.').is_some_and(|(instance, field)| is_name(instance) && is_name(field))
}
