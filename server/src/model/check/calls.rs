//! Calls of predicates and methods.

use super::exprs::Typed;
use super::*;
use crate::syntax::phrase::count;

/// What is called, on which object, and its definition.
type Callee = (Member, Option<Expr>, DefId);

impl Checker<'_> {
    pub(super) fn predicate_call(&mut self, call: &surface::Call) -> Typed {
        let callee = self.callee(call);
        let args = self.arguments(call, callee.as_ref().map(|callee| callee.2));
        let (Member::Predicate(predicate), receiver, _) = callee? else {
            let message = format!("the method `{}` has no value", self.text(call.name));
            let help = "call a method as a statement; for a condition, declare a `predicate`";
            return self.fail(self.error("misused-name", call.name, message).help(help));
        };
        let receiver = receiver.map(Box::new);
        Some((ExprKind::Call { predicate, receiver, args: args? }, Type::Bool))
    }

    pub(super) fn method_call(&mut self, call: &surface::Call) -> Option<StmtKind> {
        let callee = self.callee(call);
        let args = self.arguments(call, callee.as_ref().map(|callee| callee.2));
        let name = self.text(call.name);
        let (member, receiver, _) = callee?;
        let is_own = receiver.is_some_and(|it| matches!(it.kind, ExprKind::This));
        let (message, help) = match member {
            Member::Method(method) if is_own => {
                return Some(StmtKind::Call { method, args: args? });
            }
            Member::Method(_) => (
                format!("the method `{name}` can only be called by its own instance"),
                "assign the other instance's fields, or raise one of its events",
            ),
            Member::Predicate(_) | Member::Field(_) => (
                format!("the predicate `{name}` does nothing as a statement"),
                "put `assert` or `assume` before it, or test it with `if`",
            ),
        };
        self.fail(self.error("misused-name", call.name, message).help(help))
    }

    fn callee(&mut self, call: &surface::Call) -> Option<Callee> {
        let name = self.text(call.name);
        let (class, receiver) = match &call.receiver {
            Some(written) => {
                let receiver = self.receiver(written, call.name)?;
                (Some(self.class_of(&receiver, call.name)?), Some(receiver))
            }
            None => (self.scope.class, self.scope.class.map(|c| self.implicit_this(c, call.name))),
        };
        let member = class.and_then(|class| self.members[class].get(name).copied());
        let global = self.globals.get(name).copied().filter(|_| call.receiver.is_none());
        let callee = match (member, global) {
            (Some((member @ (Member::Predicate(_) | Member::Method(_)), def)), _) => {
                (member, receiver, def)
            }
            (_, Some((Global::Predicate(id), def))) => (Member::Predicate(id), None, def),
            (Some((_, def)), _) | (_, Some((_, def))) => {
                self.refer(call.name, def);
                let message = format!("`{name}` is not a predicate or a method");
                let help = format!("it is declared as `{}`", self.symbols[def].signature);
                return self.fail(self.error("misused-name", call.name, message).help(help));
            }
            (None, None) => return self.unknown_callee(call, class),
        };
        self.refer(call.name, callee.2);
        Some(callee)
    }

    fn unknown_callee(&mut self, call: &surface::Call, class: Option<ClassId>) -> Option<Callee> {
        let name = self.text(call.name);
        let message = match class.filter(|_| call.receiver.is_some()) {
            Some(class) => format!("`{}` has no predicate `{name}`", self.model.class_name(class)),
            None => format!("there is no predicate or method `{name}`"),
        };
        let owner = self.members.position(|members| members.contains_key(name));
        let help = match owner.map(|owner| self.model.class_name(owner)) {
            Some(owner) => format!("`{owner}` has one: call it on an instance, as `x.{name}(…)`"),
            None if name == "old" => "there is no `old`; keep the earlier value in a `var`".into(),
            None => "declare it, or import the file that does".into(),
        };
        self.unknown(self.error("unknown-name", call.name, message).help(help), |this| {
            let is_callable = |member| !matches!(member, Member::Field(_));
            let mut names =
                class.map_or(vec![], |class| names_in(&this.members[class], is_callable));
            if call.receiver.is_none() {
                names.extend(names_in(&this.globals, |global| {
                    matches!(global, Global::Predicate(_))
                }));
            }
            names
        })
    }

    fn arguments(&mut self, call: &surface::Call, callee: Option<DefId>) -> Option<Vec<Expr>> {
        let params = callee.map_or(&[][..], |def| &self.symbols[def].params);
        let types: Vec<_> = params.iter().map(|&param| self.symbols[param].ty).collect();
        let inside = Range {
            start: call.parentheses.start,
            end: call.parentheses.end.saturating_sub(1).max(call.parentheses.start),
        };
        self.expect(inside, Expected::Value(types.get(call.args.len()).copied().flatten()));
        let fits = types.len() == call.args.len();
        let is_sure = callee.is_some_and(|def| !self.damaged.contains(&def));
        let args = call.args.iter().enumerate().map(|(index, arg)| {
            let ty = types.get(index).copied().flatten();
            if fits && is_sure {
                return self.check_if_known(arg, ty);
            }
            self.expect(arg.range, Expected::Value(ty));
            self.infer(arg, exprs::Hint::Lost);
            None
        });
        let args: Vec<_> = args.collect();
        if !fits && is_sure {
            let Definition { name, signature, name_span, .. } = &self.symbols[callee?];
            let message =
                format!("`{name}` takes {}, not {}", count(types.len(), "argument"), args.len());
            let error = self.error("argument-count", call.parentheses, message);
            let error = error.label(*name_span, "declared here");
            return self.fail(error.help(format!("it is declared as `{signature}`")));
        }
        args.into_iter().collect::<Option<_>>().filter(|_| fits)
    }
}
