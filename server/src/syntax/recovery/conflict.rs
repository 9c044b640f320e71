//! The markers that Git leaves where it could not merge. Each conflict is one error, and only its
//! first side is read, so that the two sides do not clash.

use crate::syntax::parse::Parsed;
use crate::syntax::surface::Surface;
use crate::syntax::token::{Marker, conflict_marker};
use crate::syntax::{SyntaxError, Token, TokenKind};

/// The tokens of a file without the markers and the other sides.
pub(super) fn first_sides(file: &Parsed, surface: &mut Surface) -> Vec<Token> {
    let marker = |token: &Token| {
        conflict_marker(token.range.of(&file.text)).filter(|_| token.kind == TokenKind::Foreign)
    };
    let (mut kept, mut rest) = (vec![], &file.tokens[..]);
    while let Some(start) = rest.iter().position(|token| marker(token).is_some()) {
        kept.extend(&rest[..start]);
        let (first, after) = (rest[start], &rest[start + 1..]);
        let end =
            after.iter().position(|it| matches!(marker(it), Some(Marker::Start | Marker::End)));
        let end = end.filter(|&end| marker(&after[end]) == Some(Marker::End));
        let Some(end) = end.filter(|_| marker(&first) != Some(Marker::End)) else {
            let message = "this line is a marker of a merge conflict";
            let error = SyntaxError::new("merge-conflict", first.range, message);
            surface
                .errors
                .push(error.help("check that the conflict is resolved, and delete the line"));
            rest = after;
            continue;
        };
        let inside = &after[..end];
        let own = match marker(&first) {
            Some(Marker::Start) => inside.iter().take_while(|it| marker(it).is_none()).count(),
            _ => 0,
        };
        kept.extend(&inside[..own]);
        // The rest of the file may use what only another side declares or imports.
        surface.skipped.extend(inside[own..].iter().map(|token| token.range));
        surface.incomplete |= inside[own..].iter().any(|it| it.range.of(&file.text) == "import");
        let error =
            SyntaxError::new("merge-conflict", first.range, "this merge conflict is not resolved");
        let help = "keep the lines that you want, and delete the others and the markers";
        surface.errors.push(error.label(after[end].range, "it ends here").help(help));
        rest = &after[end + 1..];
    }
    kept.extend(rest);
    kept
}
