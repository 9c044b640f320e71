//! Filtered sets and optional references in C.

use itertools::Itertools;

use super::code::Code;
use super::program::{Function, Program};
use crate::core::{BinaryOp, Expr, ExprKind};
use crate::emit::idioms::ListEnd;
use crate::model::{Link, Type, VarId};

impl Program<'_> {
    /// A value as a field or a memory holds it: an optional reference is a pointer there.
    pub fn stored(&mut self, function: &mut Function, value: &Expr) -> String {
        match value.ty {
            Type::Set(_) => self.reference(function, value),
            _ => self.value(function, value),
        }
    }

    /// Whether [`Self::reference`] needs no set to get at an expression.
    pub fn is_reference(&self, expr: &Expr) -> bool {
        use ExprKind::*;
        match &expr.kind {
            Field(_, field) => self.model.link(*field) == Some(Link::Optional),
            Entry(..) | Call { .. } => matches!(expr.ty, Type::Set(_)),
            SetLiteral(members) => members.len() <= 1,
            Filter { .. } => ListEnd::of(expr).is_some(),
            Bool(_) | Int(_) | Enum(..) | This | Phase | Var(_) | Executed(_) | AllOf(_) => false,
            Size(_) | Clamp(_) | Not(_) | And(_) | Or(_) | Implies(..) | Binary(..) => false,
            If(..) | Quantified { .. } => false,
        }
    }

    /// The member of a set that has at most one, or `NULL`.
    pub fn reference(&mut self, function: &mut Function, expr: &Expr) -> String {
        if let Some(ListEnd { owner, list, is_first }) = ListEnd::of(expr) {
            let end = if is_first { "sraRt_first" } else { "sraRt_last" };
            let order = self.model.hidden.orders[&list].field;
            format!("{end}({})", self.order(function, owner, order))
        } else if !self.is_reference(expr) {
            format!("sraRt_only({})", self.value(function, expr))
        } else if let ExprKind::Field(object, field) = &expr.kind {
            self.place(function, object, *field)
        } else if let ExprKind::Entry(field, instances) = &expr.kind {
            self.entry(function, *field, instances)
        } else if let ExprKind::Call { function: id, receiver, args } = &expr.kind {
            self.call(function, *id, receiver.as_deref().into_iter().chain(args))
        } else if let ExprKind::SetLiteral(members) = &expr.kind
            && let [member] = &members[..]
        {
            self.pointer(function, member)
        } else {
            "NULL".to_owned()
        }
    }

    /// A view that calls a function for each member that is asked about.
    pub fn filter(&mut self, function: &mut Function, whole: &Expr, var: VarId) -> String {
        let ExprKind::Filter { set, body, .. } = &whole.kind else { unreachable!("not a filter") };
        let set = self.value(function, set);
        let mut inner = function.inner("filter");
        self.result(&mut inner, body);
        let uses_member = inner.used.remove(&var);
        function.uses_self |= inner.uses_self;
        function.used.extend(&inner.used);

        // What the condition mentions besides the member: each one's name and declaration.
        let mut captured = vec![];
        if inner.uses_system {
            captured.push((function.system().to_owned(), "sra_system *sys".to_owned()));
        }
        let this = inner.class.filter(|_| inner.uses_self).map(|it| ("self", Type::Object(it)));
        let vars = inner.used.iter().map(|&it| (&*self.names.vars[it], self.model.vars[it].ty));
        let named = this.into_iter().chain(vars);
        captured.extend(named.map(|(name, ty)| (name.to_owned(), self.names.declare(ty, name))));

        let name = self.names.global.fresh(&inner.title.replace('.', "_"));
        let (mut head, mut scope) = (Code::body(), "NULL".to_owned());
        if captured.is_empty() {
            head.line("(void)sraRt_scope;");
        } else {
            let ty = self.names.global.fresh(&format!("{name}_scope"));
            self.code.open("typedef struct");
            for (name, declaration) in &captured {
                self.code.line(format!("{declaration};"));
                head.line(format!("{declaration} = ((const {ty} *)sraRt_scope)->{name};"));
            }
            self.code.close(format!("}} {ty};"));
            self.code.blank();
            scope = format!("&(const {ty}){{{}}}", captured.iter().map(|it| &it.0).join(", "));
        }
        let member = self.names.declare(self.model.vars[var].ty, &self.names.vars[var]);
        head.line(match uses_member {
            true => format!("{member} = sraRt_member;"),
            false => "(void)sraRt_member;".to_owned(),
        });
        head.text += &inner.body.text;
        self.code.comment(&self.written.quote(whole));
        let signature = format!("static bool {name}(const void *sraRt_scope, void *sraRt_member)");
        self.code.function(&signature, &head);

        let view = format!("SRA_FILTER({set}, {name}, {scope})");
        let mut may_overflow = false;
        self.model.core().walk_through_calls(body, |part| {
            may_overflow |= matches!(part.kind, ExprKind::Binary(BinaryOp::Arith(_), ..));
        });
        if may_overflow { format!("sraRt_tested({view})") } else { view }
    }
}
