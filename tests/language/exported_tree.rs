//! The tree that other programs get from `SourceFile::ast`, which does not grow with the language.

use sra::syntax::SourceFile;
use sra::syntax::ast::{ExprKind, ItemKind};

/// The expected text is what version 0.1.0 gives.
#[test]
fn the_tree_of_an_old_model_is_unchanged() {
    let file = SourceFile::new("m.sra", include_str!("exported_tree.sra"));
    let ast = file.ast();
    let mut lines: Vec<_> = (ast.items.iter())
        .map(|item| format!("{item:?}").replace("Range { start: ", "{").replace(", end: ", ".."))
        .collect();
    lines.push(format!("{} {} {}", ast.errors.len(), ast.skipped.len(), ast.incomplete));
    assert_eq!(lines, include_str!("exported_tree.txt").lines().collect::<Vec<_>>());
}

#[test]
fn what_it_cannot_express_is_left_out_or_invalid() {
    let text = "const N = 1 property p : a leadsto b invariant i : a / 2
        class C { var x : Int[0..N] method m() { let y = 1; x := y; } }";
    let file = SourceFile::new("m.sra", text);
    assert!(file.ast().errors.is_empty());
    let [property, invariant, class] = &file.ast().items[..] else { panic!("three items") };
    for item in [property, invariant] {
        let (ItemKind::Property(body) | ItemKind::Invariant(body)) = &item.kind else { panic!() };
        assert!(matches!(body.kind, ExprKind::Invalid));
    }
    let [method] = class.members() else { panic!("one member") };
    assert!(matches!(&method.kind, ItemKind::Method(_, body) if body.stmts.len() == 1));
}
