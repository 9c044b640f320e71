//! What one file declares and names, read from its tokens so that macro arguments count too.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

pub type Segments = Vec<String>;

const ITEM_KEYWORDS: [&str; 8] =
    ["const", "enum", "fn", "mod", "static", "struct", "trait", "type"];

pub struct Use {
    /// What it is called here; `*` for a glob.
    pub name: String,
    pub path: Segments,
    pub is_re_export: bool,
}

/// Whatever is marked `#[cfg(test)]` is left out.
#[derive(Default)]
pub struct File {
    /// The names of its top-level items.
    pub items: BTreeSet<String>,
    pub uses: Vec<Use>,
    /// The paths outside `use`, single names included.
    pub paths: BTreeSet<Segments>,
    /// The methods and macros that it calls.
    pub calls: BTreeSet<String>,
    /// The scrutinees of its matches over kinds that have a catch-all arm.
    pub wildcards: Vec<String>,
}

impl File {
    pub fn scan(text: &str) -> Self {
        let stream: TokenStream = text.parse().expect("Rust");
        let mut file =
            Self { wildcards: crate::arms::wildcards(stream.clone()), ..Self::default() };
        file.visit(stream, true);
        file
    }

    fn visit(&mut self, stream: TokenStream, is_top: bool) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let words: Vec<_> = tokens.iter().map(spelling).collect();
        let word = |index: usize| words.get(index).map_or("", String::as_str);
        let find = |from: usize, ends: &[&str]| {
            (from..words.len()).find(|&index| ends.contains(&word(index))).unwrap_or(words.len())
        };
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let before = |back: usize| at.checked_sub(back).map_or("", word);
            match token {
                TokenTree::Group(group) if before(1) == "#" => {
                    if group.stream().to_string().replace(' ', "") == "cfg(test)" {
                        at = find(at, &[";", "{}"]);
                    }
                }
                TokenTree::Group(_) if before(1) == "pub" => {}
                // A macro at the top may declare items.
                TokenTree::Group(group) => self.visit(group.stream(), is_top && before(1) == "!"),
                TokenTree::Ident(name) if name == "use" && word(at + 1) != "<" => {
                    let end = find(at, &[";"]);
                    let is_re_export = before(1) == "pub" || before(2) == "pub";
                    self.visit_use(&tokens[at + 1..end], vec![], is_re_export);
                    at = end;
                }
                TokenTree::Ident(name) if ITEM_KEYWORDS.contains(&before(1)) => {
                    self.items.extend(is_top.then(|| name.to_string()));
                }
                TokenTree::Ident(name) if before(1) == "." && before(2) != "." => {
                    self.calls.extend((word(at + 1) == "()").then(|| name.to_string()));
                }
                TokenTree::Ident(name) => {
                    let mut path = vec![name.to_string()];
                    while [word(at + 1), word(at + 2)] == [":", ":"]
                        && let Some(TokenTree::Ident(next)) = tokens.get(at + 3)
                    {
                        path.push(next.to_string());
                        at += 3;
                    }
                    if word(at + 1) == "!" && word(at + 2) != "=" {
                        self.calls.extend(path.last().cloned());
                    }
                    self.paths.insert(path);
                }
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
            at += 1;
        }
    }

    fn visit_use(&mut self, tokens: &[TokenTree], mut path: Segments, is_re_export: bool) {
        let mut name = None;
        for (index, token) in tokens.iter().enumerate() {
            if let TokenTree::Group(group) = token {
                let inner: Vec<_> = group.stream().into_iter().collect();
                for branch in inner.split(|it| spelling(it) == ",").filter(|it| !it.is_empty()) {
                    self.visit_use(branch, path.clone(), is_re_export);
                }
                return;
            }
            match spelling(token).as_str() {
                ":" => {}
                "self" if !path.is_empty() => {}
                "*" => name = Some("*".to_owned()),
                "as" => {
                    name = tokens.get(index + 1).map(spelling);
                    break;
                }
                segment => path.push(segment.to_owned()),
            }
        }
        let name = name.or_else(|| path.last().cloned()).expect("a path");
        self.uses.push(Use { name, path, is_re_export });
    }
}

/// Of a group, only its brackets.
fn spelling(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{}".into(),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => "[]".into(),
        TokenTree::Group(_) => "()".into(),
        _ => token.to_string(),
    }
}
