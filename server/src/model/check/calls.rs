//! Calls of predicates, functions and methods.

use super::built_ins::FUNCTIONS;
use super::exprs::{Hint, Typed};
use super::*;
use crate::syntax::phrase::count;

const USE_THE_VALUE: &str = "assign its value to a field, or name it with `let`";

enum Callee {
    /// With the object that it is called on.
    Declared(Member, Option<Expr>, DefId),
    /// With the list, for `before`.
    BuiltIn(BuiltIn, Option<Expr>),
}

impl Checker<'_> {
    pub(super) fn predicate_call(&mut self, call: &surface::Call, hint: Hint) -> Typed {
        let (member, receiver, def) = match self.callee(call) {
            Some(Callee::BuiltIn(BuiltIn::Prev, _)) => return self.prev(call, hint),
            Some(Callee::BuiltIn(op, list)) => return self.built_in_call(op, list, call),
            Some(Callee::Declared(member, receiver, def)) => (member, receiver, def),
            None => return self.arguments(call, None).and(None),
        };
        let args = self.arguments(call, Some(def));
        let Member::Predicate(predicate) = member else {
            let message = format!("the method `{}` has no value", self.text(call.name));
            let help = "call a method as a statement; for a value, declare a `predicate` or a \
                        `function`";
            return self.fail(self.error("misused-name", call.name, message).help(help));
        };
        let receiver = receiver.map(Box::new);
        Some((ExprKind::Call { predicate, receiver, args: args? }, self.symbols[def].ty?))
    }

    pub(super) fn callable_noun(&self, def: DefId) -> &'static str {
        match (self.symbols[def].kind, self.symbols.role(def)) {
            (DefKind::Method, _) => "method",
            (_, Some(Role::Function)) => "function",
            _ => "predicate",
        }
    }

    pub(super) fn method_call(&mut self, call: &surface::Call) -> Option<StmtKind> {
        let callee = self.callee(call);
        let def = if let Some(Callee::Declared(.., def)) = callee { Some(def) } else { None };
        let args = self.arguments(call, def);
        let name = self.text(call.name);
        let Callee::Declared(member, receiver, def) = callee? else {
            let message = format!("`{name}` does nothing as a statement");
            return self.fail(self.error("misused-name", call.name, message).help(USE_THE_VALUE));
        };
        let is_own = receiver.is_some_and(|it| matches!(it.kind, ExprKind::This));
        let (message, help) = match member {
            Member::Method(method) if is_own => {
                for arg in args.iter().flatten() {
                    let help = "pass the whole set, and filter it where it is used";
                    self.refuse_filter(arg, "passed to a method", help);
                }
                return Some(StmtKind::Call { method, args: args? });
            }
            Member::Method(_) => (
                format!("the method `{name}` can only be called by its own instance"),
                "assign the other instance's fields, or raise one of its events",
            ),
            _ if self.symbols.role(def) == Some(Role::Function) => {
                (format!("the function `{name}` does nothing as a statement"), USE_THE_VALUE)
            }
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
                if name == BuiltIn::Before.word() && self.may_be_list(&receiver) {
                    self.list_members(&receiver, call.name)?;
                    return Some(Callee::BuiltIn(BuiltIn::Before, Some(receiver)));
                }
                (Some(self.class_of(&receiver, call.name)?), Some(receiver))
            }
            None => (self.scope.class, self.scope.class.map(|c| self.implicit_this(c, call.name))),
        };
        let member = class.and_then(|class| self.members[class].get(name).copied());
        let global = self.globals.get(name).copied().filter(|_| call.receiver.is_none());
        let built_in =
            FUNCTIONS.into_iter().find(|it| it.word() == name && call.receiver.is_none());
        let (member, receiver, def) = match (member, global) {
            (Some((member @ (Member::Predicate(_) | Member::Method(_)), def)), _) => {
                (member, receiver, def)
            }
            (_, Some((Global::Predicate(id), def))) => (Member::Predicate(id), None, def),
            (Some((_, def)), _) | (_, Some((_, def))) => {
                self.refer(call.name, def);
                let message = format!("`{name}` is not a predicate or a method");
                let mut help = format!("it is declared as `{}`", self.symbols[def].signature);
                if built_in.is_some() {
                    help += &format!(", which hides the built-in `{name}`; rename it");
                }
                return self.fail(self.error("misused-name", call.name, message).help(help));
            }
            (None, None) => {
                let built_in = built_in.map(|op| Callee::BuiltIn(op, None));
                return built_in.or_else(|| self.unknown_callee(call, class));
            }
        };
        self.refer(call.name, def);
        Some(Callee::Declared(member, receiver, def))
    }

    fn unknown_callee(&mut self, call: &surface::Call, class: Option<ClassId>) -> Option<Callee> {
        let name = self.text(call.name);
        let message = match class.filter(|_| call.receiver.is_some()) {
            Some(class) => format!("`{}` has no predicate `{name}`", self.model.class_name(class)),
            None => format!("there is no predicate or method `{name}`"),
        };
        let owner = self.members.position(|members| members.contains_key(name));
        let is_plain = owner.is_none() && call.receiver.is_none() && !self.is_excused(name);
        if let Some(error) = self.foreign_function(call.name).filter(|_| is_plain) {
            return self.fail(error);
        }
        let help = match owner.map(|owner| self.model.class_name(owner)) {
            Some(owner) => format!("`{owner}` has one: call it on an instance, as `x.{name}(…)`"),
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
                names.extend(FUNCTIONS.map(BuiltIn::word));
            }
            names
        })
    }

    /// Notes the type of an argument that is yet to be written.
    pub(super) fn expect_argument(&mut self, call: &surface::Call, ty: Option<Type>) {
        let Range { start, end } = call.parentheses;
        self.expect(Range { start, end: end.saturating_sub(1).max(start) }, Expected::Value(ty));
    }

    fn arguments(&mut self, call: &surface::Call, callee: Option<DefId>) -> Option<Vec<Expr>> {
        let params = callee.map_or(&[][..], |def| &self.symbols[def].params);
        let types: Vec<_> = params.iter().map(|&param| self.symbols[param].ty).collect();
        let is_optional = |&param: &DefId| self.is_optional_at(self.symbols[param].name_span);
        let optional: Vec<_> = params.iter().map(is_optional).collect();
        self.expect_argument(call, types.get(call.args.len()).copied().flatten());
        let fits = types.len() == call.args.len();
        let is_sure = callee.is_some_and(|def| !self.damaged.contains(&def));
        let args = call.args.iter().enumerate().map(|(index, arg)| {
            let ty = types.get(index).copied().flatten();
            if fits && is_sure {
                return self.check_stored(arg, ty, optional[index]);
            }
            self.expect(arg.range, Expected::Value(ty));
            self.infer(arg, Hint::Lost);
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
