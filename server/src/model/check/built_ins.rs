//! Calls of the functions that the language provides. A model's own names hide them.

use super::exprs::{Hint, Typed};
use super::*;
use crate::syntax::phrase::count;

/// Those that are called with no receiver.
pub(super) const FUNCTIONS: [BuiltIn; 9] = {
    use BuiltIn::*;
    [Prev, Rose, Fell, Duration, Once, Historically, Min, Max, Abs]
};

impl Checker<'_> {
    /// `list` is the receiver of `before`.
    pub(super) fn built_in_call(
        &mut self,
        op: BuiltIn,
        list: Option<Expr>,
        call: &surface::Call,
    ) -> Typed {
        use Type::{Bool, Int};
        let member = list.as_ref().and_then(|it| it.ty.class()).map(Type::Object);
        let (params, result, usage) = match (op, member) {
            (_, Some(member)) => (vec![member; 2], Bool, "a, b"),
            (BuiltIn::Min | BuiltIn::Max, _) => (vec![Int; 2], Int, "a, b"),
            (BuiltIn::Abs, _) => (vec![Int], Int, "a"),
            (BuiltIn::Duration, _) => (vec![Bool], Int, "condition"),
            _ => (vec![Bool], Bool, "condition"),
        };
        self.expect_argument(call, params.get(call.args.len()).copied());
        if call.args.len() != params.len() {
            let usage = format!("`{}({usage})`", op.word());
            return self.wrong_count(call, &count(params.len(), "argument"), &usage);
        }
        let args = call.args.iter().zip(params).map(|(arg, ty)| self.check_if_known(arg, Some(ty)));
        let args: Vec<_> = args.collect();
        Some((op.call(list.map(Some).into_iter().chain(args).collect::<Option<_>>()?), result))
    }

    pub(super) fn prev(&mut self, call: &surface::Call, hint: Hint) -> Typed {
        self.expect_argument(call, hint.ty());
        let ([argument] | [argument, _]) = &call.args[..] else {
            return self.wrong_count(call, "1 or 2 arguments", "`prev(e)` or `prev(e, first)`");
        };
        let argument = self.infer(argument, hint).and_then(|it| self.rememberable(it));
        let first = call
            .args
            .get(1)
            .map(|first| self.check_stored(first, argument.as_ref().map(|it| it.ty), true));
        let ty = argument.as_ref()?.ty;
        let operands = [argument].into_iter().chain(first).collect::<Option<_>>()?;
        Some((BuiltIn::Prev.call(operands), ty))
    }

    fn rememberable(&mut self, argument: Expr) -> Option<Expr> {
        let help = match argument.ty {
            Type::Bool | Type::Int | Type::Enum(_) => return Some(argument),
            Type::Set(_) if self.model.is_optional(&argument) => return Some(argument),
            Type::Set(_) => "ask about one member or the size: `prev(x in s)` or `prev(|s|)`",
            Type::Object(_) | Type::AnyObject => "put the field inside, as in `prev(x.level)`",
        };
        let message = format!(
            "`prev` takes a `Bool`, an `Int`, an enum or an optional reference, not `{}`",
            self.type_shown(argument.ty, argument.span)
        );
        self.fail(Diagnostic::error("type-mismatch", argument.span, message).help(help))
    }

    fn wrong_count(&mut self, call: &surface::Call, takes: &str, usage: &str) -> Typed {
        for arg in &call.args {
            self.infer(arg, Hint::Lost);
        }
        let message = format!("`{}` takes {takes}, not {}", self.text(call.name), call.args.len());
        let error = self.error("argument-count", call.parentheses, message);
        self.fail(error.help(format!("write {usage}")))
    }

    /// Reports a function of another language with the way to say it here, if there is one.
    pub(super) fn foreign_function(&self, name: Range) -> Option<Diagnostic> {
        let text = self.text(name);
        let error = self.error("unknown-name", name, format!("SRA has no `{text}`"));
        let renamed = |ours: &str, meaning: &str| {
            error.clone().help(format!("`{ours}(e)` {meaning}")).change_to(ours)
        };
        Some(match text {
            "old" | "pre" | "previous" | "last" => {
                renamed("prev", "is the value of `e` at the end of the previous cycle")
            }
            "rising" | "R_TRIG" => renamed("rose", "says that `e` has become true in this cycle"),
            "falling" | "F_TRIG" => renamed("fell", "says that `e` has become false in this cycle"),
            "eventually" | "finally" => error.help(
                "write `property name : trigger leadsto response`, with `within n` for a \
                 deadline; that something can happen at all is `reachable name : condition`",
            ),
            "always" | "globally" => error.help(
                "a `property` holds at the end of every cycle and an `invariant` in every state, \
                 so write the condition alone; \"always so far\" is `historically(p)`",
            ),
            "not" => error.help("negation is written `!`, as in `!(p && q)`"),
            "never" => error.help("a `property` holds at the end of every cycle, so write `!p`"),
            "next" => error.help(
                "look back from the later cycle: \"if `p`, then next `q`\" is \
                 `prev(p, false) ==> q`",
            ),
            _ => return None,
        })
    }
}
