//! Statements in C.

use super::code::string;
use super::names::Range;
use super::program::{Function, Program};
use crate::core::{Expr, ExprKind, Stmt, StmtKind};
use crate::emit::simultaneous::{changes_its_set, reads_what_it_wrote};
use crate::model::{ClaimForm, FieldId, Type, VarId};

impl Program<'_> {
    pub fn block(&mut self, function: &mut Function, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(function, stmt));
        for stmt in block {
            if let StmtKind::Let(var, _) = stmt.kind
                && !function.used.remove(&var)
            {
                function.body.line(format!("(void){};", self.names.vars[var]));
            }
        }
    }

    /// `"Tank.level"`, for a fault.
    pub fn title_of(&self, field: FieldId) -> String {
        let class = self.model.class_name(self.model.fields[field].class);
        string(&format!("{class}.{}", self.model.field_name(field)))
    }

    /// A value for a field, checked against its range.
    pub fn assigned(&mut self, function: &mut Function, field: FieldId, value: &Expr) -> String {
        let text = self.stored(function, value);
        let Some(range) = self.model.range(field) else { return text };
        let Range { ty, limits } = &self.names.ranges[&field];
        if matches!(&value.kind, ExprKind::Int(number) if range.contains(number)) {
            return if value.is_derived { format!("({ty}){text}") } else { text };
        }
        let (sys, what) = (function.system(), self.title_of(field));
        format!("({ty})sraRt_ranged({sys}, {text}, {limits}, {what})")
    }

    /// What the hook chooses for a field of an object.
    pub fn chosen(
        &self,
        function: &mut Function,
        object: &str,
        field: FieldId,
        current: &str,
    ) -> String {
        let (ty, name) = (self.model.fields[field].ty, string(self.model.field_name(field)));
        let limit = match ty {
            Type::Bool => 2,
            Type::Enum(of) => self.model.enums[of].values.len(),
            _ => 0,
        };
        let system = function.system();
        if let Some(Range { ty, limits }) = self.names.ranges.get(&field) {
            let arguments = format!("{system}, &{object}->object, {name}, {current}, {limits}");
            return format!("({ty})sraRt_choose_within({arguments})");
        }
        let call = format!("sra_choose({system}, &{object}->object, {name}, {current}, {limit})");
        self.names.narrow(ty, &call)
    }

    fn statement(&mut self, function: &mut Function, stmt: &Stmt) {
        let line = match &stmt.kind {
            StmtKind::Let(var, value) => {
                let name = self.names.declare(self.model.vars[*var].ty, &self.names.vars[*var]);
                format!("{name} = {};", self.value(function, value))
            }
            StmtKind::Assign { object, field, value } => {
                let (object, value) =
                    (self.pointer(function, object), self.assigned(function, *field, value));
                format!("{object}->{} = {value};", self.names.fields[*field].member)
            }
            StmtKind::Havoc { object, field } => {
                let object = self.pointer(function, object);
                let place = format!("{object}->{}", self.names.fields[*field].member);
                format!("{place} = {};", self.chosen(function, &object, *field, &place))
            }
            StmtKind::AssignAll { var, set, assignments } => {
                return self.assign_all(function, *var, set, assignments);
            }
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.value(function, condition);
                function.body.open(format!("if ({condition})"));
                self.block(function, then);
                return self.otherwise(function, otherwise);
            }
            StmtKind::Assume(condition) => {
                let text: String = self.written.quote(condition).chars().take(60).collect();
                let what = string(&format!("{}: {text}", function.title));
                let condition = self.value(function, condition);
                format!("sra_assume({}, {condition}, {what});", function.system())
            }
            // The assignment that follows checks the value that it stores.
            StmtKind::Assert(claim, _)
                if matches!(self.model.claim_form(*claim), ClaimForm::Range(_)) =>
            {
                return;
            }
            StmtKind::Assert(claim, condition) => {
                let (what, condition) =
                    (string(&self.model.claims[*claim].decl.name), self.value(function, condition));
                format!("sra_assert({}, {condition}, {what});", function.system())
            }
            StmtKind::Call { method, args } => {
                function.uses_self = true;
                let (callee, args) = (self.method(*method), self.values(function, args));
                function.call(&callee, ["self".to_owned()].into_iter().chain(args)) + ";"
            }
        };
        function.body.line(line);
    }

    /// Ends an open `if`.
    fn otherwise(&mut self, function: &mut Function, mut rest: &[Stmt]) {
        while let [Stmt { kind: StmtKind::If { condition, then, otherwise }, .. }] = rest {
            let condition = self.value(function, condition);
            function.body.outdented(format!("}} else if ({condition}) {{"));
            self.block(function, then);
            rest = otherwise;
        }
        if !rest.is_empty() {
            function.body.outdented("} else {");
            self.block(function, rest);
        }
        function.body.close("}");
    }

    fn assign_all(
        &mut self,
        function: &mut Function,
        var: VarId,
        set: &Expr,
        assignments: &[(FieldId, Expr)],
    ) {
        let is_unstable = changes_its_set(self.model, set, assignments);
        let set = self.value(function, set);
        let compute = |this: &mut Self, function: &mut Function, is_direct: bool| {
            for (field, value) in assignments {
                let member = match is_direct {
                    true => this.names.fields[*field].member.clone(),
                    false => this.names.pending(this.model, *field),
                };
                let (object, value) =
                    (this.var(function, var), this.assigned(function, *field, value));
                function.body.line(format!("{object}->{member} = {value};"));
            }
        };
        let store = |this: &mut Self, function: &mut Function, object: &str| {
            for (field, _) in assignments {
                let next = this.names.pending(this.model, *field);
                let member = &this.names.fields[*field].member;
                function.body.line(format!("{object}->{member} = {object}->{next};"));
            }
        };
        if is_unstable {
            let ty = self.model.vars[var].ty;
            let link = self.names.chain(ty.class().expect("a member is an instance"));
            function.body.comment("The members and the values are found before any is stored.");
            function.body.open("");
            function.body.line(format!("{} = NULL;", self.names.declare(ty, "members")));
            self.for_each(function, var, &set, |this, function| {
                compute(this, function, false);
                let object = this.var(function, var);
                function.body.line(format!("{object}->{link} = members;"));
                function.body.line(format!("members = {object};"));
            });
            function.body.open(format!("for (; members != NULL; members = members->{link})"));
            store(self, function, "members");
            function.body.close("}");
            return function.body.close("}");
        }
        if !reads_what_it_wrote(self.model, var, assignments) {
            return self
                .for_each(function, var, &set, |this, function| compute(this, function, true));
        }
        function.body.comment("Every value is worked out before any is stored.");
        function.body.open("");
        function.body.line(format!("const sra_set *members = {set};"));
        self.for_each(function, var, "members", |this, function| compute(this, function, false));
        self.for_each(function, var, "members", |this, function| {
            let object = this.var(function, var);
            store(this, function, &object);
        });
        function.body.close("}");
    }
}
