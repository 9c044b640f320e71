//! A rewriter's rule sees each node of the original term once, and never its own results.

use sra::logic::{Kind, Meaning, Rewriter, Symbol, Term, Var};
use sra::model::{ClassId, FieldId, Type};

fn field(number: usize) -> Term {
    Term::field(FieldId::new(number), Var::this(ClassId::new(0)).term())
}

/// Field 0 becomes `true`, and each other field becomes the next one.
fn shifted(term: &Term) -> Term {
    Rewriter::new(|node: &Term| match node.kind() {
        Kind::Field(id, _) if id.index() == 0 => Some(Term::bool(true)),
        Kind::Field(id, _) => Some(field(id.index() + 1)),
        _ => None,
    })
    .apply(term)
}

#[test]
fn a_node_that_collapses_to_a_field_is_substituted_once() {
    let collapsing = [
        Term::and([field(0), field(1)]),
        Term::or([!field(0), field(1)]),
        Term::implies(field(0), field(1)),
        Term::equal(field(0), field(1)),
        Term::ite(field(0), field(1), field(5)),
    ];
    for term in collapsing {
        assert_eq!(shifted(&term), field(2), "{term:?}");
    }
}

#[test]
fn a_node_that_collapses_to_a_symbol_has_its_meaning_substituted_once() {
    let symbol = Symbol::new("n'1".into(), Type::Bool, Meaning::Value(field(1)));
    let result = shifted(&Term::and([field(0), Term::new(Kind::Symbol(symbol, None))]));
    let Kind::Symbol(symbol, None) = result.kind() else { panic!("{result:?}") };
    assert_eq!(symbol.meaning.body(), Some(&field(2)));
}
