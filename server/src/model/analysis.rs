//! The way in: from a file and a way to read its imports to diagnostics, symbols and a model.

use std::path::Path;
use std::sync::Arc;

use index_vec::IndexVec;

use super::imports::{Gathered, UNREADABLE, Unreadable, gather};
use super::{Import, Model, Symbols, calls, check, growth, rules, warnings};
use crate::syntax::{Diagnostic, FileId, SourceFile, Span};

#[derive(Debug)]
pub struct Analysis {
    /// The root, then all that it imports, each once.
    pub files: IndexVec<FileId, Arc<SourceFile>>,
    pub imports: Vec<Import>,
    /// Errors and warnings, in order of file and offset.
    pub diagnostics: Vec<Diagnostic>,
    /// There exactly when there is a scheduler and no error.
    pub model: Option<Arc<Model>>,
    /// Whether the root reaches no scheduler.
    pub is_fragment: bool,
    pub symbols: Symbols,
}

impl Analysis {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text()[span.range()]
    }

    /// What it is the analysis of.
    pub(crate) fn gathered(&self) -> Gathered {
        let errors = self.diagnostics.iter().filter(|it| it.code == UNREADABLE).cloned().collect();
        Gathered { files: self.files.clone(), imports: self.imports.clone(), errors }
    }
}

/// Checks `root` with all that it imports.
///
/// `load` gets the importer's folder joined with the imported path, `.` and `..` resolved. It
/// fails with a reason that can follow "cannot read `x.sra`: ". Two files are the same if their
/// [`SourceFile::path`]s are, so a loader that reads a disk should give canonical ones.
pub fn analyze(
    root: Arc<SourceFile>,
    mut load: impl FnMut(&Path) -> Result<Arc<SourceFile>, String>,
) -> Analysis {
    let route = root.path().to_owned();
    analyze_gathered(gather(root, &route, |path| load(path).map_err(Unreadable::Because)))
}

pub(crate) fn analyze_gathered(Gathered { files, imports, errors }: Gathered) -> Analysis {
    let mut diagnostics = errors;
    let all_read = diagnostics.is_empty();
    let check::Checked { mut model, symbols, all, has_scheduler, is_partial, mut errors } =
        check::check(&files, all_read);
    let order = calls::callees_first(&model, &mut errors);
    rules::check(&mut model, &all, &order, &mut errors);
    growth::check(&model, &order, &mut errors);
    diagnostics.extend(outside_repairs(&files, errors));
    for (id, file) in files.iter_enumerated() {
        diagnostics.extend(file.surface().errors.iter().map(|error| error.in_file(id)));
    }

    // A stand-in is `true`, so one that no error accounts for could end in a wrong "proved".
    if has_scheduler && is_partial && diagnostics.is_empty() {
        let message = "a part of the model could not be checked, for no known reason";
        let error = Diagnostic::error("internal-error", model.scheduler.span, message);
        diagnostics.push(error.help("this is a fault in sra; please report it with the model"));
    }

    let model = (has_scheduler && diagnostics.is_empty()).then(|| {
        model.declare_hidden(&order.predicates);
        Arc::new(model)
    });
    if let Some(model) = &model {
        diagnostics = warnings::find(model, &symbols);
    }
    diagnostics.sort_by_key(|d| d.span);
    // A `local` for every class is checked once for each, and can fail in each.
    diagnostics.dedup_by_key(|d| (d.span, d.code));
    Analysis { files, imports, diagnostics, model, is_fragment: !has_scheduler, symbols }
}

/// Leaves out the errors in declarations that have a syntax error, since they may come of a wrong
/// guess at what was meant.
fn outside_repairs(
    files: &IndexVec<FileId, Arc<SourceFile>>,
    errors: Vec<Diagnostic>,
) -> impl Iterator<Item = Diagnostic> {
    errors.into_iter().filter(|error| {
        let mut items = &files[error.span.file].surface().items[..];
        let mut damaged = false;
        while let Some(item) = items[..items.partition_point(|i| i.range.start <= error.span.start)]
            .last()
            .filter(|item| error.span.start <= item.range.end)
        {
            (damaged, items) = (item.damaged, item.members());
        }
        !damaged
    })
}

/// Checks the first of some `(path, text)` pairs, which may import the others.
pub fn analyze_texts(files: &[(&str, &str)]) -> Analysis {
    let source = |&(path, text): &(&str, &str)| Arc::new(SourceFile::new(path, text));
    analyze(source(&files[0]), |wanted| {
        let found = files.iter().find(|(path, _)| Path::new(path) == wanted);
        found.map(source).ok_or_else(|| "there is no such file".to_owned())
    })
}

/// The model in a text that is known to be right, as in a test.
///
/// # Panics
/// If the text has an error or no scheduler.
#[track_caller]
pub fn from_text(text: &str) -> Arc<Model> {
    let analysis = analyze_texts(&[("model.sra", text)]);
    let errors = analysis.diagnostics.iter().filter(|d| d.is_error()).map(|d| {
        let (line, column) = analysis.files[d.span.file].line_col(d.span.start);
        format!("\n{line}:{column}: {}: {}", d.code, d.message)
    });
    match &analysis.model {
        Some(model) => model.clone(),
        None => panic!("the text has errors, or no scheduler:{}", errors.collect::<String>()),
    }
}
