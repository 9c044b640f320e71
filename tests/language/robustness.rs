//! Half-typed and mangled text.

use std::sync::Arc;

use sra::model::Analysis;
use sra::syntax::{Diagnostic, FileId, SourceFile, format, parse};
use tree_sitter::{InputEdit, Point};

use crate::{ROBOT, analyze};

/// Every construct, in little text.
pub const TOUR: &str = include_str!("tour.sra");

/// Checks what must hold of any text.
fn examine(text: &str) -> Analysis {
    let analysis = analyze(text);
    let fixes = analysis.diagnostics.iter().flat_map(|d| &d.fixes).flat_map(|fix| &fix.edits);
    let definitions = analysis.symbols.definitions.iter().flat_map(|d| [d.name_span, d.span]);
    let references = analysis.symbols.references.iter().map(|reference| reference.span);
    let spans = analysis.diagnostics.iter().map(|d| d.span).chain(fixes.map(|edit| edit.span));
    for span in spans.chain(definitions).chain(references) {
        assert!(analysis.files[span.file].text().get(span.range()).is_some(), "{span:?} in {text}");
    }
    let file = &analysis.files[0];
    assert!(!file.tree().root_node().has_error() || analysis.has_errors(), "{text}");
    let is_last_resort =
        |d: &Diagnostic| d.code == "internal-error" || d.message.contains("cannot be read");
    assert!(!analysis.diagnostics.iter().any(is_last_resort), "{text}");
    assert_eq!(format(file).is_ok(), file.ast().errors.is_empty(), "{text}");
    let (root, end) = (FileId::new(0), text.len() as u32);
    analysis.symbols.in_scope(root, end);
    analysis.symbols.at(root, end);
    analysis
}

#[test]
fn every_prefix_has_at_most_two_syntax_errors() {
    assert_eq!(examine(TOUR).diagnostics, []);
    for (end, _) in TOUR.char_indices() {
        // One where the text breaks off, and one for the class that is left open.
        let analysis = examine(&TOUR[..end]);
        assert!(analysis.files[0].ast().errors.len() <= 2, "{}", &TOUR[..end]);
    }
}

#[test]
fn a_lost_or_doubled_mark_is_one_error() {
    let file = SourceFile::new("robot.sra", ROBOT);
    let mut noisy = String::new();
    for token in file.tokens().iter().filter(|token| token.kind == sra::syntax::TokenKind::Mark) {
        let (before, after) =
            (&ROBOT[..token.range.start as usize], &ROBOT[token.range.end as usize..]);
        for middle in [" ".to_owned(), format!("{0} {0}", token.range.of(ROBOT))] {
            let analysis = analyze(&format!("{before}{middle}{after}"));
            let errors: Vec<_> = analysis.diagnostics.iter().filter(|d| d.is_error()).collect();
            if errors.len() > 1 && !analysis.files[0].ast().errors.is_empty() {
                let messages: Vec<_> = errors.iter().map(|error| &error.message).take(3).collect();
                noisy +=
                    &format!("{:?} {middle:?}: {messages:?}\n", file.line_col(token.range.start));
            }
        }
    }
    assert!(noisy.is_empty(), "{noisy}");
}

fn point(text: &str, offset: usize) -> Point {
    let before = &text[..offset];
    Point::new(before.matches('\n').count(), offset - before.rfind('\n').map_or(0, |at| at + 1))
}

#[test]
fn random_edits_give_what_a_fresh_parse_gives() {
    let tour = SourceFile::new("model.sra", TOUR);
    let words: Vec<_> = tour.tokens().iter().map(|token| token.range.of(TOUR)).collect();
    let odd = ["", "", "\n", "{", "}", "/*", "\"", "∀", "∅", "#", "'", "class", "!!", "\r", "🚦"];
    for seed in 0..std::env::var("SRA_EDIT_SEEDS").map_or(40, |count| count.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut text, mut tree) = (TOUR.to_owned(), tour.tree().clone());
        for _ in 0..5 {
            let boundary = |at: usize| (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap();
            let start = boundary(random.usize(..=text.len()));
            let longest = *random.choice(&[0, 1, 6, 60]).unwrap();
            let end = boundary(start + random.usize(..=longest));
            let pool = if random.bool() { &words[..] } else { &odd[..] };
            let new =
                format!("{}{}", random.choice(pool).unwrap(), random.choice(["", " "]).unwrap());
            let (start_position, old_end_position) = (point(&text, start), point(&text, end));
            text.replace_range(start..end, &new);
            tree.edit(&InputEdit {
                start_byte: start,
                old_end_byte: end,
                new_end_byte: start + new.len(),
                start_position,
                old_end_position,
                new_end_position: point(&text, start + new.len()),
            });
            tree = parse(&text, Some(&tree));
            let edited = Arc::new(SourceFile::with_tree("model.sra", &*text, tree.clone()));
            let edited = sra::model::analyze(edited, |_| Err("there is no such file".into()));
            assert_eq!(edited.diagnostics, examine(&text).diagnostics, "seed {seed}: {text}");
        }
    }
}
