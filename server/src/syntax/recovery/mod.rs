//! Reads a file that has syntax errors.
//!
//! Tree-sitter's own recovery can lose a whole class over one bracket, says nothing of what it
//! expected, and depends on the edits that led to the tree. So the text is cut where declarations
//! start ([`outline`]), and the grammar is run on each piece that it did not already accept
//! ([`probe`]), with small changes until it does ([`repair`]).

mod conflict;
mod explain;
mod habits;
mod lexeme;
mod local_var;
mod outline;
mod probe;
mod repair;

use rustc_hash::FxHashMap;

use super::parse::Parsed;
use super::surface::{Item, ItemKind, Surface};
use super::tree::FlatTree;
use super::{Range, SyntaxError, TokenKind, lower};
use lexeme::Lexeme;
use outline::{Container, Context, Outline, Positions};
use probe::Prober;

/// With this many errors, a text is hardly SRA, and more would not help.
const MAX_ERRORS: usize = 100;

struct Recovery<'s> {
    file: &'s Parsed,
    lexemes: &'s [Lexeme<'s>],
    outline: Outline<'s>,
    /// The declarations that the file's own tree has without error, by their start.
    sound: FxHashMap<u32, tree_sitter::Node<'s>>,
    prober: Prober,
    surface: Surface,
}

pub(super) fn recover(file: &Parsed) -> Surface {
    let mut surface = Surface::default();
    let tokens = conflict::first_sides(file, &mut surface);
    let mut lexemes = lexeme::read(file, &tokens, &mut surface);
    outline::mark_starts(&mut lexemes, &mut surface.errors);
    local_var::read_as_let(file, &mut lexemes, &mut surface.errors);
    let outline = Outline { lexemes: &lexemes };
    let sound = sound_declarations(file);
    let mut recovery =
        Recovery { file, lexemes: &lexemes, outline, sound, prober: Prober::new(), surface };
    recovery.top_level();

    let mut surface = recovery.surface;
    surface.incomplete |= surface.items.iter().any(|item| match item.kind {
        ItemKind::Import(_) => item.damaged,
        ItemKind::Class(_) | ItemKind::Enum(_) => item.name.start == item.name.end,
        _ => false,
    });
    if surface.errors.is_empty() {
        // The grammar and the tokens disagree, as on a NUL in a comment or a very new letter.
        let at = file.text.find('\0').unwrap_or(0) as u32;
        let message = "this file holds a character that cannot be read";
        let error = SyntaxError::new("syntax", Range::empty(at), message);
        surface.errors.push(error.help("remove control characters, and save it as UTF-8"));
    }
    surface.errors.sort_by_key(|error| error.range);
    if let Some(first_left_out) = surface.errors.get(MAX_ERRORS) {
        let message = "there are too many syntax errors to show more";
        let error = SyntaxError::new("syntax", first_left_out.range, message);
        surface.errors.truncate(MAX_ERRORS);
        surface.errors.push(error.help("mend those above first"));
    }
    surface
}

fn sound_declarations(file: &Parsed) -> FxHashMap<u32, tree_sitter::Node<'_>> {
    let mut sound = FxHashMap::default();
    let mut cursor = file.tree.walk();
    let mut pending = vec![file.tree.root_node()];
    while let Some(node) = pending.pop() {
        let kind = node.kind();
        let holds_declarations = matches!(
            kind.trim_end_matches("_declaration").trim_end_matches("_body"),
            "source_file" | "class" | "scheduler" | "configuration"
        );
        if node.has_error() || holds_declarations {
            pending.extend(node.named_children(&mut cursor));
        } else if kind.ends_with("_declaration") || kind == "scheduler_transition" {
            sound.insert(node.start_byte() as u32, node);
        }
    }
    sound
}

impl Recovery<'_> {
    fn top_level(&mut self) {
        let mut at = 0;
        let mut after_error = false;
        while at < self.lexemes.len() {
            let errors = self.surface.errors.len();
            let first = &self.lexemes[at];
            let mut end = self.outline.next_start(at);
            if let Some(container) = self.outline.container(at) {
                end = self.container(at, &container);
            } else if first.starts && !Context::Top.admits(first.text) {
                end = self.outline.end_of_stray_members(at);
                // After a broken line, they are most likely the members of what it was to open.
                if !after_error {
                    self.surface.errors.push(explain::misplaced(first, Context::Top));
                }
                self.surface.incomplete |= Context::Class.admits(first.text);
                self.skip(at..end);
            } else {
                let items = self.piece(Context::Top, at..end);
                self.surface.items.extend(items);
            }
            after_error = self.surface.errors.len() > errors;
            at = end;
        }
    }

    /// Reads a class, a scheduler or a configuration, and gives the position after it.
    fn container(&mut self, at: usize, container: &Container) -> usize {
        let Container { context, ref body, is_closed } = *container;
        let errors = self.surface.errors.len();
        let mut header = self.lexemes[at..body.start].to_vec();
        let last = header[header.len() - 1];
        // Any name may be one that the class was meant to inherit.
        self.surface.incomplete |= context == Context::Class && habits::inherits(&header);
        header.push(Lexeme::missing("}", last.range.end));
        let mut item = self.parse(Context::Top, header, body.start).into_iter().next();
        let is_reported = self.surface.errors.len() > errors;

        let mut members = vec![];
        for piece in self.outline.members(container) {
            let first = &self.lexemes[piece.start];
            if first.starts && !context.admits(first.text) {
                self.surface.errors.push(explain::misplaced(first, context));
                self.surface.incomplete |= first.text == "import";
                self.skip(piece);
            } else {
                members.extend(self.piece(context, piece));
            }
        }

        let mut end = body.end + usize::from(is_closed);
        let last = self.lexemes[end - 1].range;
        // A member that breaks off at the same place is the same mistake.
        let breaks_off = self.surface.errors[errors..].last().is_some_and(|e| e.range == last);
        if !is_closed && !is_reported && !breaks_off && !self.is_commented_out(end) {
            self.surface.errors.push(explain::unclosed(self.file, &self.lexemes[at], last));
        }
        end += usize::from(is_closed && self.lexemes.get(end).is_some_and(|next| next.text == ";"));
        if let Some(Item {
            kind: ItemKind::Class(own) | ItemKind::Scheduler(own) | ItemKind::Configuration(own),
            range,
            damaged,
            ..
        }) = &mut item
        {
            range.end = members.last().map_or(range.end, |m| m.range.end).max(last.end);
            *damaged |= !is_closed;
            *own = members;
            self.surface.items.extend(item);
        } else {
            self.skip(at..end);
        }
        end
    }

    /// The declarations in a stretch of the text. There is one, unless a start went unnoticed.
    fn piece(&mut self, context: Context, piece: Positions) -> Vec<Item> {
        let lexemes = &self.lexemes[piece.clone()];
        let body = match lexemes {
            [body @ .., _, last] if last.text == ";" => &lexemes[..=body.len()],
            _ => lexemes,
        };
        match self.sound.get(&body[0].range.start) {
            Some(&node)
                if node.end_byte() as u32 == body[body.len() - 1].range.end
                    && context.has_node(node.kind())
                    && body.iter().all(|lexeme| !lexeme.altered) =>
            {
                vec![lower::item(FlatTree::new(node).root(), &mut self.surface.errors)]
            }
            _ => self.parse(context, lexemes.to_vec(), piece.end),
        }
    }

    /// Parses lexemes that come before position `end`, repairing them if need be.
    fn parse(&mut self, context: Context, written: Vec<Lexeme>, end: usize) -> Vec<Item> {
        let mut damage = written.iter().find(|l| l.altered).map(|lexeme| lexeme.range.start);
        let mut tree = self.prober.accept(context, &written);
        if tree.is_none() && self.surface.errors.len() <= MAX_ERRORS {
            let repair = repair::repair(&mut self.prober, context, &written);
            let at = repair.failure.at;
            let is_at_end = written.get(at).is_none_or(Lexeme::is_missing);
            let is_cut_off = is_at_end && self.is_commented_out(end);
            if damage.is_none() && !is_cut_off {
                let next = self.lexemes.get(end);
                self.surface
                    .errors
                    .push(explain::failure(self.file, context, &written, next, &repair));
            }
            damage = damage.or(Some(written[repair.damage.min(written.len() - 1)].range.start));
            tree = repair.tree;
        }
        let Some(tree) = tree else {
            self.surface.skipped.extend(written.iter().map(|lexeme| lexeme.range));
            return vec![];
        };

        let mut errors = vec![];
        let mut items: Vec<_> =
            context.declarations(&tree).map(|node| lower::item(node, &mut errors)).collect();
        match damage {
            Some(damage) => {
                items.iter_mut().for_each(|item| item.damaged |= item.range.end > damage);
                self.excuse(&written, &items, damage);
            }
            None => self.surface.errors.extend(errors),
        }
        items
    }

    /// Notes the names that damage may have kept from being declared. In a formula or an effect
    /// there are only uses, and these must not excuse a misspelling elsewhere.
    fn excuse(&mut self, written: &[Lexeme], items: &[Item], damage: u32) {
        use ItemKind::*;
        let in_doubt = written.iter().map(|lexeme| lexeme.range).filter(|range| {
            items.get(items.partition_point(|item| item.range.end <= range.start)).is_none_or(
                |item| {
                    let is_list = matches!(item.kind, Enum(_) | Phases(_) | Instances(_));
                    let has_body = matches!(item.kind, Transition(_) | Edge { .. } | Local { .. });
                    item.damaged && (is_list || !has_body && damage <= item.name.end)
                },
            )
        });
        self.surface.skipped.extend(in_doubt);
    }

    fn skip(&mut self, positions: Positions) {
        self.surface.skipped.extend(self.lexemes[positions].iter().map(|lexeme| lexeme.range));
    }

    /// Whether a comment that is never closed hides what would have come at `position`.
    fn is_commented_out(&self, position: usize) -> bool {
        position == self.lexemes.len()
            && self.file.tokens.last().is_some_and(|t| t.kind == TokenKind::UnclosedComment)
    }
}
