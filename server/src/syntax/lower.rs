//! From the nodes of a tree to the typed view.

use super::surface::*;
use super::tree::Node;
use super::{Range, SyntaxError};

/// How deep expressions and statements may nest. A chain of `&&` or of `||` is one level; each
/// other operator and each `else if` is one more. The passes that follow recurse this deep.
pub const MAX_DEPTH: u32 = 1000;

const MAX_DIGITS: u32 = 1000;

pub(super) const COMPARISONS: [&str; 9] = ["==", "!=", "<", "<=", ">", ">=", "in", "!in", "!!"];

/// Lowers a declaration, and adds to `errors` what the grammar lets pass.
pub(super) fn item(node: Node, errors: &mut Vec<SyntaxError>) -> Item {
    Lowering { errors, depth: 0, damaged: false }.item(node)
}

pub(super) fn operator(binary: Node) -> Operator {
    let node = binary.child(1);
    Operator {
        text: if node.kind() == "not_in" { "!in" } else { node.kind() },
        range: node.range(),
    }
}

struct Lowering<'e> {
    errors: &'e mut Vec<SyntaxError>,
    depth: u32,
    damaged: bool,
}

impl Lowering<'_> {
    fn item(mut self, node: Node) -> Item {
        let part = |index| node.part(index);
        let mut name = node.parts().next().unwrap_or(node).range();
        let mut nameless = |kind| {
            name = node.child(0).range();
            kind
        };
        let kind = match node.kind() {
            "import_declaration" => nameless(ItemKind::Import(part(0).range())),
            "enum_declaration" => ItemKind::Enum(names(part(1))),
            "class_declaration" => ItemKind::Class(self.members(part(1))),
            "scheduler_declaration" => nameless(ItemKind::Scheduler(self.members(part(0)))),
            "configuration_declaration" => ItemKind::Configuration(self.members(part(1))),
            "const_declaration" => ItemKind::Const(self.expr(part(1))),
            "predicate_declaration" => {
                ItemKind::Predicate(self.params(part(1)), self.expr(part(2)))
            }
            "function_declaration" => {
                ItemKind::Function(self.params(part(1)), self.ty(part(2)), self.expr(part(3)))
            }
            "assumption_declaration" => ItemKind::Assumption(self.expr(part(1))),
            "reachable_declaration" => ItemKind::Reachable(self.expr(part(1))),
            "constraint_declaration" => ItemKind::Constraint(self.expr(part(1))),
            "invariant_declaration" => ItemKind::Invariant(self.expr(part(1))),
            "property_declaration" => ItemKind::Property(self.expr(part(1))),
            "field_declaration" => ItemKind::Field(Field {
                keyword: node.child(0).kind(),
                keyword_range: node.child(0).range(),
                ty: self.ty(part(1)),
                value: node.parts().nth(2).map(|value| self.expr(value)),
            }),
            "method_declaration" => ItemKind::Method(self.params(part(1)), self.block(part(2))),
            "transition_declaration" => ItemKind::Transition(Box::new(Transition {
                from: origin(part(1)),
                guard: self.expr(part(2)),
                to: destination(part(3)),
                effect: self.block(part(4)),
                phase: value(part(5)),
            })),
            "phases_declaration" => nameless(ItemKind::Phases(names(node))),
            "initial_declaration" => nameless(ItemKind::Initial(value(part(0)))),
            "final_declaration" => nameless(ItemKind::Final(value(part(0)))),
            "scheduler_transition" => ItemKind::Edge {
                from: value(part(1)),
                guard: self.expr(part(2)),
                to: value(part(3)),
            },
            "local_declaration" => {
                let class = (part(1).kind() == "type_identifier").then(|| part(1).range());
                let condition = self.expr(part(1 + usize::from(class.is_some())));
                nameless(ItemKind::Local { phase: value(part(0)), class, condition })
            }
            "terminates_declaration" => ItemKind::Terminates,
            "instance_declaration" => ItemKind::Instances(self.instances(node)),
            other => unreachable!("`{other}` is not a declaration"),
        };
        Item { range: node.range(), name, damaged: self.damaged, kind }
    }

    fn members(&mut self, body: Node) -> Vec<Item> {
        body.parts().map(|member| item(member, self.errors)).collect()
    }

    fn instances(&mut self, node: Node) -> Instances {
        let names = names(node);
        let braces = node.parts().nth(names.len() + 1);
        let settings = braces.into_iter().flat_map(Node::parts);
        Instances {
            class: node.part(names.len()).range(),
            names,
            braces: braces.map(Node::range),
            settings: settings.map(|s| (s.part(0).range(), self.expr(s.part(1)))).collect(),
        }
    }

    fn params(&mut self, node: Node) -> Vec<Param> {
        node.parts().map(|p| Param { name: p.part(0).range(), ty: self.ty(p.part(1)) }).collect()
    }

    fn ty(&mut self, node: Node) -> Type {
        let kind = match node.kind() {
            "type_identifier" => TypeKind::Named,
            "set_type" => TypeKind::Set,
            "list_type" => TypeKind::List,
            "optional_type" => TypeKind::Optional,
            "range_type" => TypeKind::Range(self.operand(node, 1), self.operand(node, 2)),
            other => unreachable!("`{other}` is not a type"),
        };
        Type { range: node.range(), name: node.parts().next().unwrap_or(node).range(), kind }
    }

    fn refuse(&mut self, error: SyntaxError) {
        if !std::mem::replace(&mut self.damaged, true) {
            self.errors.push(error);
        }
    }

    /// Runs `lower` one level down, unless that is too deep.
    fn nested<T>(&mut self, node: Node, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} levels deep");
            self.refuse(SyntaxError::new("too-deep", node.range(), message).help(
                "each operator other than `&&` and `||`, each pair of parentheses and each \
                 `else if` is a level; regroup a long chain with parentheses, or split it up",
            ));
            return None;
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        Some(lowered)
    }

    fn block(&mut self, node: Node) -> Block {
        let stmts = match node.kind() {
            "block" => node.parts().filter_map(|stmt| self.stmt(stmt)).collect(),
            _ => self.stmt(node).into_iter().collect(),
        };
        Block { range: node.range(), stmts }
    }

    fn stmt(&mut self, node: Node) -> Option<Stmt> {
        let kind = self.nested(node, |this| this.stmt_kind(node))?;
        Some(Stmt { range: node.range(), kind })
    }

    fn stmt_kind(&mut self, node: Node) -> StmtKind {
        let part = |index| node.part(index);
        match node.kind() {
            "assignment" => {
                let (object, field) = self.path(part(0));
                let is_havoc = part(1).kind() == "havoc";
                let value = if is_havoc { Err(part(1).range()) } else { Ok(self.expr(part(1))) };
                StmtKind::Assign(Assign { object, field, value })
            }
            "let_statement" => StmtKind::Let(part(0).range(), self.expr(part(1))),
            "if_statement" => StmtKind::If(
                self.expr(part(0)),
                self.block(part(1)),
                node.parts().nth(2).map(|otherwise| self.block(otherwise)),
            ),
            "forall_statement" => {
                StmtKind::Forall(part(0).range(), self.expr(part(1)), self.block(part(2)))
            }
            "assume_statement" => StmtKind::Assume(self.expr(part(0))),
            "assert_statement" => StmtKind::Assert(self.expr(part(0))),
            "call_statement" => StmtKind::Call(self.call(part(0))),
            other => unreachable!("`{other}` is not a statement"),
        }
    }

    /// `name` or `object.name`.
    fn path(&mut self, node: Node) -> (Option<Expr>, Name) {
        match node.kind() {
            "identifier" => (None, node.range()),
            _ => (Some(self.expr(node.part(0))), node.part(1).range()),
        }
    }

    fn call(&mut self, node: Node) -> Call {
        let (receiver, name) = self.path(node.part(0));
        let args = node.part(1).parts().map(|arg| self.expr(arg)).collect();
        Call { receiver: receiver.map(Box::new), name, args, parentheses: node.part(1).range() }
    }

    fn expr(&mut self, node: Node) -> Expr {
        let kind = self.nested(node, |this| this.expr_kind(node));
        Expr { range: node.range(), kind: kind.unwrap_or(ExprKind::Invalid) }
    }

    fn operand(&mut self, node: Node, index: usize) -> Box<Expr> {
        Box::new(self.expr(node.part(index)))
    }

    fn expr_kind(&mut self, node: Node) -> ExprKind {
        match node.kind() {
            "identifier" => ExprKind::Name,
            "this" => ExprKind::This,
            "boolean" => ExprKind::Bool(node.child(0).kind() == "true"),
            "integer" => self.integer(node.range()),
            "parenthesized_expression" => ExprKind::Parenthesized(self.operand(node, 0)),
            "field_expression" => ExprKind::Member(self.operand(node, 0), node.part(1).range()),
            "call_expression" => ExprKind::Call(self.call(node)),
            "set_expression" => ExprKind::Set(node.parts().map(|e| self.expr(e)).collect()),
            "list_expression" => ExprKind::List(node.parts().map(|e| self.expr(e)).collect()),
            "filter_expression" => ExprKind::Filter {
                var: node.part(0).range(),
                domain: self.operand(node, 1),
                condition: self.operand(node, 2),
            },
            "leadsto_expression" => self.leads_to(node),
            "size_expression" => ExprKind::Size(self.operand(node, 0)),
            "unary_expression" if node.child(0).kind() == "!" => {
                ExprKind::Not(self.operand(node, 0))
            }
            "unary_expression" => ExprKind::Negate(self.operand(node, 0)),
            "binary_expression" => self.binary(node),
            "if_expression" => {
                ExprKind::If(self.operand(node, 0), self.operand(node, 1), self.operand(node, 2))
            }
            "quantified_expression" => {
                let count = node.parts().count() - 2;
                ExprKind::Quantified {
                    universal: node.child(0).kind() == "forall",
                    vars: node.parts().take(count).map(Node::range).collect(),
                    domain: self.operand(node, count),
                    body: self.operand(node, count + 1),
                }
            }
            other => unreachable!("`{other}` is not an expression"),
        }
    }

    fn leads_to(&mut self, node: Node) -> ExprKind {
        let mut rest = node.parts().skip(2);
        let has_deadline = node.children().any(|child| child.kind() == "within");
        let deadline = if has_deadline { rest.next() } else { None };
        ExprKind::LeadsTo(Box::new(LeadsTo {
            trigger: self.expr(node.part(0)),
            keyword: node.child(1).range(),
            response: self.expr(node.part(1)),
            deadline: deadline.map(|deadline| self.expr(deadline)),
            measures: rest.map(|measure| self.expr(measure)).collect(),
        }))
    }

    fn integer(&mut self, range: Range) -> ExprKind {
        if range.end - range.start <= MAX_DIGITS {
            return ExprKind::Int;
        }
        let message = format!("this number has more than {MAX_DIGITS} digits");
        self.refuse(SyntaxError::new("too-large", range, message).help("use a smaller number"));
        ExprKind::Invalid
    }

    fn binary(&mut self, node: Node) -> ExprKind {
        let inner = |node: Node| (node.kind() == "binary_expression").then(|| operator(node).text);
        let op = operator(node);
        let mut left = node.child(0);
        if matches!(op.text, "&&" | "||") {
            let mut reversed = vec![node.child(2)];
            while inner(left) == Some(op.text) {
                reversed.push(left.child(2));
                left = left.child(0);
            }
            reversed.push(left);
            let operands = reversed.into_iter().rev().map(|e| self.expr(e)).collect();
            return if op.text == "&&" { ExprKind::And(operands) } else { ExprKind::Or(operands) };
        }
        if COMPARISONS.contains(&op.text) && inner(left).is_some_and(|o| COMPARISONS.contains(&o)) {
            let error = SyntaxError::new("syntax", op.range, "comparisons cannot be chained");
            self.refuse(error.help("join two comparisons with `&&`, as in `a < b && b < c`"));
        }
        ExprKind::Binary(op, Box::new(self.expr(left)), Box::new(self.expr(node.child(2))))
    }
}

fn names(node: Node) -> Vec<Name> {
    node.parts().take_while(|part| part.kind() == "identifier").map(Node::range).collect()
}

fn origin(node: Node) -> Origin {
    match node.kind() {
        "any_location" => Origin::Any,
        "location_set" => Origin::Several(node.range(), node.parts().map(value).collect()),
        _ => Origin::One(value(node)),
    }
}

fn destination(node: Node) -> Destination {
    match node.kind() {
        "any_location" => Destination::Same,
        _ => Destination::Location(value(node)),
    }
}

fn value(node: Node) -> Value {
    match node.kind() {
        "identifier" => Value { qualifier: None, name: node.range() },
        _ => Value { qualifier: Some(node.part(0).range()), name: node.part(1).range() },
    }
}
