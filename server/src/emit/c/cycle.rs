//! What the C does around a cycle: it checks the inputs and the assumptions, and keeps the memories.

use super::code::string;
use super::inspect::variables;
use super::program::{Function, Program};
use crate::core::Expr;
use crate::model::{FieldId, FieldKind, VarId};

impl Program<'_> {
    /// A memory at some instances, or a member's position in a list.
    pub fn entry(&mut self, function: &mut Function, field: FieldId, instances: &[Expr]) -> String {
        if self.model.ordered_by(field).is_some() {
            let order = self.order(function, &instances[0], field);
            return format!("sraRt_position({order}, {})", self.value(function, &instances[1]));
        }
        let instances = instances.iter().map(|it| self.pointer(function, it)).collect();
        self.memory(function, field, instances)
    }

    /// The members of a list, in its order.
    pub fn order(&mut self, function: &mut Function, owner: &Expr, order: FieldId) -> String {
        format!("&{}->config->{}", self.pointer(function, owner), self.names.fields[order].member)
    }

    /// One about a single instance is a member of that. The configuration holds the others.
    fn memory(
        &mut self,
        function: &mut Function,
        field: FieldId,
        instances: Vec<String>,
    ) -> String {
        let name = self.names.memory(self.model, field);
        if let [owner] = &instances[..] {
            return format!("{owner}->{name}");
        }
        let sys = function.system();
        let place = format!("SRA_PAST({sys})->{name}");
        let index = |outer, it| format!("sraRt_index({sys}, {outer}, {it})");
        match instances.is_empty() {
            true => place,
            false => format!("{place}[{}]", instances.iter().fold("0".to_owned(), index)),
        }
    }

    pub fn around_cycle(&mut self) {
        let (model, core) = (self.model, self.model.core());
        let mut assumptions = Function::new(String::new(), None);
        for (id, assumption) in model.assumptions() {
            let (name, formula) = (&assumption.decl.name, &core.assumptions[&id]);
            assumptions.title = format!("assumption.{name}");
            assumptions.body.doc(&assumption.decl.doc);
            let (condition, sys) = (self.value(&mut assumptions, formula), assumptions.system());
            assumptions.body.line(format!("sraRt_require({sys}, {condition}, {});", string(name)));
        }
        let memories = core.memories_at_run_time();

        let mut start = Function::new("past.first".to_owned(), None);
        self.check_inputs(&mut start);
        if memories.is_empty() {
            start.body.line("(void)is_first;");
        } else {
            start.body.open("if (is_first)");
            memories
                .iter()
                .for_each(|&it| self.set_memory(&mut start, it, &core.memories[&it].first));
            start.body.close("}");
        }
        start.body.text += &assumptions.body.text;
        start.uses_system |= assumptions.uses_system;
        self.define_for_runtime("void sraRt_model_start(sra_system *sys, bool is_first)", start);

        // A memory reads only itself and those with smaller ids, so this order sets all as if at once.
        let mut finish = Function::new("past.next".to_owned(), None);
        for memory in memories.iter().rev() {
            self.set_memory(&mut finish, *memory, &core.memories[memory].next);
        }
        self.define_for_runtime("void sraRt_model_finish(sra_system *sys)", finish);
    }

    fn define_for_runtime(&mut self, head: &str, mut function: Function) {
        if !function.uses_system {
            function.body.line("(void)sys;");
        }
        self.code.function(head, &function.body);
    }

    fn check_inputs(&mut self, function: &mut Function) {
        let model = self.model;
        for class in model.classes.indices() {
            let is_checked = |it: &FieldId| {
                model.fields[*it].kind == FieldKind::Input && model.range(*it).is_some()
            };
            let inputs: Vec<_> = variables(model, class).filter(is_checked).collect();
            if inputs.is_empty() {
                continue;
            }
            let (sys, names) = (function.system(), &self.names.classes[class]);
            let all = format!("sra_all({sys}, {})", names.id);
            function.body.open(format!("for (sra_cursor it = sra_walk({all}); sra_next(&it);)"));
            function.body.line(format!("const {} *self = it.member;", names.ty));
            for input in inputs {
                let (member, flag) =
                    (&self.names.fields[input].member, &self.names.refused[&input]);
                let (limits, what) = (&self.names.ranges[&input].limits, self.title_of(input));
                let is_good = format!("!self->{flag} && sraRt_within(self->{member}, {limits})");
                function
                    .body
                    .line(format!("sraRt_input({sys}, &self->object, {is_good}, {what});"));
            }
            function.body.close("}");
        }
    }

    fn set_memory(&mut self, function: &mut Function, field: FieldId, value: &Expr) {
        let params = &self.model.core().memories[&field].params;
        params.iter().enumerate().for_each(|(index, &param)| self.names.name_holder(param, index));
        self.set_entries(function, field, value, params);
    }

    /// A loop for each of the parameters that are `left`.
    fn set_entries(
        &mut self,
        function: &mut Function,
        field: FieldId,
        value: &Expr,
        left: &[VarId],
    ) {
        if let [param, rest @ ..] = left {
            let class = self.model.vars[*param].ty.class().expect("a memory takes instances");
            let all = format!("sra_all({}, {})", function.system(), self.names.classes[class].id);
            return self.for_each(function, *param, &all, |this, function| {
                this.set_entries(function, field, value, rest)
            });
        }
        let params = &self.model.core().memories[&field].params;
        let instances = params.iter().map(|&it| self.var(function, it)).collect();
        let (place, value) =
            (self.memory(function, field, instances), self.stored(function, value));
        function.body.line(format!("{place} = {value};"));
    }
}
