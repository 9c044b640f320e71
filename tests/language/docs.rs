//! The manual agrees with the product.

use std::collections::BTreeSet;
use std::path::PathBuf;

use sra::model::analyze_texts;
use sra::syntax::RESERVED_WORDS;

use crate::support::{read, repo};

fn files_under(folder: PathBuf, extension: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().expect("a folder").map(|entry| entry.expect("an entry").path());
    let found = entries.flat_map(|path| match path.is_dir() {
        true => files_under(path, extension),
        false => vec![path],
    });
    found.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

#[test]
fn every_printed_model_passes_the_static_checks() {
    let pages = ["docs", "examples"].map(|folder| files_under(repo(folder), "md")).concat();
    let mut count = 0;
    for page in pages.into_iter().chain([repo("README.md")]) {
        for block in read(&page).split("```sra\n").skip(1) {
            let (text, _) = block.split_once("```").expect("the end of the block");
            let analysis = analyze_texts(&[("printed.sra", text)]);
            assert!(
                !analysis.has_errors(),
                "{}: {:?}\n{text}",
                page.display(),
                analysis.diagnostics
            );
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn the_reserved_words_are_listed() {
    let page = read(repo("docs/language.md"));
    assert!(page.contains(&format!("`{}`", RESERVED_WORDS.join(" "))));
}

/// The string literals that are one lowercase word or several joined by `-`, each with the code
/// before it.
fn words(source: &str) -> impl Iterator<Item = (&str, &str)> {
    source.match_indices('"').filter_map(|(at, _)| {
        let (word, _) = source[at + 1..].split_once('"')?;
        let is_word = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_lowercase());
        word.split('-').all(is_word).then(|| (source[..at].trim_end(), word))
    })
}

#[test]
fn the_list_of_codes_is_complete_and_current() {
    /// Written like codes, in files that also make diagnostics.
    const NOT_CODES: [&str; 3] = ["final-phase", "tautological-compare", "type-limits"];
    let page = read(repo("docs/diagnostics.md"));
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    let listed: BTreeSet<_> = rows.map(|(code, _)| code.to_owned()).collect();

    let (mut codes, mut mentioned) = (BTreeSet::new(), BTreeSet::new());
    for path in files_under(repo("server/src"), "rs") {
        let source = read(path);
        let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let reports = ["Diagnostic", "SyntaxError", "Notice"].iter().any(|it| source.contains(it));
        for (before, word) in words(source) {
            let makers = ["::error(", ".error(", "::warning(", "SyntaxError::new(", "code:"];
            let is_code = makers.iter().any(|maker| before.ends_with(maker))
                || reports && word.contains('-') && !NOT_CODES.contains(&word);
            codes.extend(is_code.then(|| word.to_owned()));
            mentioned.insert(word.to_owned());
        }
    }
    let (missing, stale): (Vec<_>, Vec<_>) =
        (codes.difference(&listed).collect(), listed.difference(&mentioned).collect());
    assert!(missing.is_empty() && stale.is_empty(), "missing {missing:?}, stale {stale:?}");
}
