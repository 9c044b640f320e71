//! Runs the marked models in `cases/`.
//!
//! `//= title` starts a model, and `//- name.sra` another file of it. Every diagnostic must have a
//! mark on the line where it starts, and every mark its diagnostic:
//!
//! ```text
//! //~ code `the exact text of its span` words of its message or help -> text of its first fix
//! ```
//!
//! The words and the fix may be left out. A fix that is named must also cure the error.

use sra::model::{Analysis, analyze_texts};
use sra::syntax::Diagnostic;

use crate::{ONCE, support};

struct Mark<'t> {
    place: (&'t str, u32),
    code: &'t str,
    span: &'t str,
    words: &'t str,
    fix: Option<&'t str>,
}

fn marks<'t>(file: &'t str, text: &'t str) -> impl Iterator<Item = Mark<'t>> {
    text.lines().zip(1..).flat_map(move |(line, number)| {
        line.split("//~ ").skip(1).map(move |mark| {
            let (code, rest) = mark.split_once(" `").expect("a span after the code");
            let (span, rest) = rest.split_once('`').expect("the end of the span");
            let (words, fix) = rest.split_once(" -> ").map_or((rest, None), |(w, f)| (w, Some(f)));
            Mark { place: (file, number), code, span, words: words.trim(), fix: fix.map(str::trim) }
        })
    })
}

impl Mark<'_> {
    fn fits(&self, analysis: &Analysis, diagnostic: &Diagnostic) -> bool {
        let file = &analysis.files[diagnostic.span.file];
        let said = format!("{} {}", diagnostic.message, diagnostic.help.as_deref().unwrap_or(""));
        let fix = diagnostic.fixes.first().and_then(|fix| fix.edits.last());
        self.place == (file.name(), file.line_col(diagnostic.span.start).0)
            && self.code == diagnostic.code
            && self.span == analysis.text(diagnostic.span)
            && said.contains(self.words)
            && self
                .fix
                .is_none_or(|text| fix.is_some_and(|e| e.text.trim() == text.trim_matches('"')))
    }
}

fn fix_cures(files: &[(&str, &str)], analysis: &Analysis, diagnostic: &Diagnostic) -> bool {
    let name = analysis.files[diagnostic.span.file].name();
    let mut text = analysis.files[diagnostic.span.file].text().to_owned();
    for edit in diagnostic.fixes[0].edits.iter().rev() {
        text.replace_range(edit.span.range(), &edit.text);
    }
    let fixed: Vec<_> =
        files.iter().map(|&(n, old)| (n, if n == name { &*text } else { old })).collect();
    let errors = |analysis: &Analysis| analysis.diagnostics.iter().filter(|d| d.is_error()).count();
    errors(&analyze_texts(&fixed)) < errors(analysis)
}

fn faults(case: &str) -> Vec<String> {
    let mut parts = case.split("\n//- ");
    let mut files = vec![("model.sra", parts.next().unwrap_or(""))];
    files.extend(parts.map(|part| part.split_once('\n').unwrap_or((part, ""))));
    files.push(("once.sra", ONCE));
    let analysis = analyze_texts(&files);
    let mut marks: Vec<_> = files.iter().flat_map(|(name, text)| marks(name, text)).collect();
    let mut faults = vec![];
    for diagnostic in &analysis.diagnostics {
        let line = analysis.files[diagnostic.span.file].line_col(diagnostic.span.start).0;
        let Diagnostic { code, message, help, span, fixes, .. } = diagnostic;
        let fix = fixes.first().and_then(|fix| fix.edits.last()).map(|edit| &edit.text);
        let shown =
            format!("{line}: {code} `{}` {message} {help:?} -> {fix:?}", analysis.text(*span));
        match marks
            .iter()
            .position(|mark| mark.fits(&analysis, diagnostic))
            .map(|at| marks.remove(at))
        {
            None => faults.push(format!("unexpected {shown}")),
            Some(_) if help.is_none() => faults.push(format!("no way out of {shown}")),
            Some(mark) if mark.fix.is_some() && !fix_cures(&files, &analysis, diagnostic) => {
                faults.push(format!("the fix does not cure {shown}"));
            }
            Some(_) => {}
        }
    }
    faults.extend(marks.iter().map(|m| format!("missing {}: {} `{}`", m.place.1, m.code, m.span)));
    faults
}

fn run(name: &str) {
    let text = support::read(support::repo(&format!("tests/language/cases/{name}.txt")));
    let mut report = String::new();
    for case in text.split("//= ").skip(1) {
        let (title, case) = case.split_once('\n').expect("a model after the title");
        for fault in faults(case) {
            report += &format!("{title}: {fault}\n");
        }
    }
    assert!(text.starts_with("//= ") && report.is_empty(), "in {name}.txt:\n{report}");
}

macro_rules! cases {
    ($($name:ident)*) => { $(#[test] fn $name() { run(stringify!($name)) })* };
}

cases! { syntax habits names types restrictions configurations imports warnings past values links }

#[test]
fn a_wrong_or_missing_mark_is_noticed() {
    assert_eq!(faults("property p : x").len(), 1);
    assert_eq!(faults("property p : true //~ syntax `true`").len(), 1);
    assert_eq!(faults("property p : x //~ unknown-name `p`").len(), 2);
    assert_eq!(faults("property p : x //~ unknown-name `x`"), [""; 0]);
}
