//! `model.c`: a function for each transition, and for each predicate and method that one needs.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::code::{Code, integer, string};
use super::inspect::variables;
use super::names::Names;
use crate::emit::idioms::Written;
use crate::emit::source::Printer;
use crate::model::{
    ClassId, FieldId, FieldKind, MethodId, Model, PredicateId, TransitionId, Type, VarId,
};
use crate::syntax::Diagnostic;

pub struct Program<'a> {
    pub model: &'a Model,
    pub names: &'a mut Names,
    pub errors: &'a mut Vec<Diagnostic>,
    /// Some comparison may have sides that a compiler sees to be the same.
    pub has_tautology: bool,
    /// Some comparison may be decided by the narrow type of a field.
    pub reads_narrow: bool,
    /// Finished functions. Each is written when first called, so it comes before its callers.
    pub code: Code,
    predicates: FxHashMap<PredicateId, Callee>,
    methods: FxHashMap<MethodId, Callee>,
    pub written: Written<'a>,
}

/// The functions through which the runtime reaches an instance of any class.
#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Init,
    Exec,
    Tick,
}

/// A function being written. It gets only the parameters that it turns out to use.
pub struct Function {
    pub body: Code,
    /// In the model's words, as `Controller.halt`.
    pub title: String,
    pub class: Option<ClassId>,
    pub uses_system: bool,
    pub uses_self: bool,
    pub used: BTreeSet<VarId>,
    /// How many loops are open.
    pub loops: usize,
}

#[derive(Clone)]
pub struct Callee {
    name: String,
    takes_system: bool,
}

impl Function {
    pub fn new(title: String, class: Option<ClassId>) -> Self {
        let (body, used) = (Code::body(), BTreeSet::new());
        Self { body, title, class, uses_system: false, uses_self: false, used, loops: 0 }
    }

    /// A function for a part of this one, named after it.
    pub fn inner(&self, word: &str) -> Self {
        Self::new(format!("{}.{word}", self.title.splitn(3, '.').take(2).join(".")), self.class)
    }

    pub fn system(&mut self) -> &'static str {
        self.uses_system = true;
        "sys"
    }

    pub fn call(&mut self, callee: &Callee, args: impl IntoIterator<Item = String>) -> String {
        let system = callee.takes_system.then(|| self.system().to_owned());
        format!("{}({})", callee.name, system.into_iter().chain(args).join(", "))
    }
}

impl<'a> Program<'a> {
    pub fn new(model: &'a Model, names: &'a mut Names, errors: &'a mut Vec<Diagnostic>) -> Self {
        let (code, predicates, methods) = Default::default();
        let (written, has_tautology, reads_narrow) = (Written::new(model), false, false);
        Self {
            model,
            names,
            errors,
            has_tautology,
            reads_narrow,
            code,
            predicates,
            methods,
            written,
        }
    }

    pub fn source(mut self) -> String {
        let (mut inits, mut execs, mut ticks) = (vec![], vec![], vec![]);
        for class in self.model.classes.indices() {
            self.code.section(self.model.class_name(class));
            inits.push((class, self.init(class)));
            execs.extend(self.exec(class).map(|callee| (class, callee)));
            ticks.extend(self.tick(class).map(|callee| (class, callee)));
        }
        self.code.section("The scheduler");
        self.scheduler();
        self.dispatch(Entry::Init, &inits);
        self.dispatch(Entry::Exec, &execs);
        self.dispatch(Entry::Tick, &ticks);
        self.code.section("Before and after a cycle");
        self.around_cycle();

        let mut file = Code::file("The behaviour of the model, for any configuration.");
        file.directive("#include \"model.h\"\n");
        if self.has_tautology || self.reads_narrow {
            let ignore = |warning| format!("#pragma GCC diagnostic ignored \"-W{warning}\"\n");
            let (mut remark, mut pragmas) = ("itself", ignore("tautological-compare"));
            if self.reads_narrow {
                remark = "itself, or with a number outside its range";
                pragmas += &ignore("type-limits");
            }
            file.comment(&format!("The model may compare a value with {remark}."));
            file.directive(format!("#ifdef __GNUC__\n{pragmas}#endif\n"));
        }
        file.text += &self.code.text;
        file.finish()
    }

    pub fn function(&mut self, id: PredicateId) -> Callee {
        if !self.predicates.contains_key(&id) {
            let predicate = &self.model.core().functions[id];
            let mut function = self.named(predicate.class, &predicate.decl.name);
            self.result(&mut function, &predicate.body);
            self.code.doc(&predicate.decl.doc);
            if let Some(declared) = self.model.predicates.get(id) {
                let is_function = self.model.additions.functions.contains(&id);
                let word = if is_function { "function" } else { "predicate" };
                let text = Printer::new(self.model).expr(&declared.body);
                self.code.comment(&format!("{word} {} = {text}", declared.decl.name));
            }
            let result = match predicate.body.ty {
                Type::Set(class) => Type::Object(class),
                scalar => scalar,
            };
            let callee = self.define(function, result.into(), &predicate.params);
            self.predicates.insert(id, callee);
        }
        self.predicates[&id].clone()
    }

    pub fn method(&mut self, id: MethodId) -> Callee {
        if !self.methods.contains_key(&id) {
            let method = &self.model.core().methods[id];
            let mut function = self.named(method.class, &method.decl.name);
            self.block(&mut function, &method.body);
            self.code.doc(&method.decl.doc);
            self.code.comment(&format!("method {}", method.decl.name));
            let callee = self.define(function, None, &method.params);
            self.methods.insert(id, callee);
        }
        self.methods[&id].clone()
    }

    /// Its parameters are the system if it is used, `self` if it has a class, and `params`.
    pub fn define(&mut self, function: Function, result: Option<Type>, params: &[VarId]) -> Callee {
        let result = result.map_or_else(|| "void ".to_owned(), |ty| self.names.declare(ty, ""));
        self.define_as(function, &result, params)
    }

    fn define_as(&mut self, function: Function, result: &str, params: &[VarId]) -> Callee {
        let mut declared = vec![];
        let mut body = Code::body();
        declared.extend(function.uses_system.then(|| "sra_system *sys".to_owned()));
        if let Some(class) = function.class {
            declared.push(self.names.declare(Type::Object(class), "self"));
            if !function.uses_self {
                body.line("(void)self;");
            }
        }
        for &param in params {
            let name = &self.names.vars[param];
            declared.push(self.names.declare(self.model.vars[param].ty, name));
            if !function.used.contains(&param) {
                body.line(format!("(void){name};"));
            }
        }
        body.text += &function.body.text;
        let name = self.names.global.fresh(&function.title.replace('.', "_"));
        let declared = if declared.is_empty() { "void".to_owned() } else { declared.join(", ") };
        self.code.function(&format!("static {result}{name}({declared})"), &body);
        Callee { name, takes_system: function.uses_system }
    }

    fn named(&self, class: Option<ClassId>, name: &str) -> Function {
        let owner = class.map_or("model", |class| self.model.class_name(class));
        Function::new(format!("{owner}.{name}"), class)
    }

    fn init(&mut self, class: ClassId) -> Callee {
        let mut function = self.named(Some(class), "init");
        function.uses_self = true;
        for id in variables(self.model, class) {
            let field = &self.model.fields[id];
            let blank = match field.ty {
                Type::Bool => "false".to_owned(),
                Type::Enum(of) => self.names.values[of].raw[0].clone(),
                Type::Set(_) => "NULL".to_owned(),
                _ => match self.model.range(id) {
                    Some(it) => integer(&it.nearest_to_zero(), field.decl.span, self.errors),
                    None => "0".to_owned(),
                },
            };
            let value = match &self.model.core().start_values[id] {
                Some(init) => self.assigned(&mut function, id, init),
                None if field.kind == FieldKind::Input => blank,
                None => self.chosen(&mut function, "self", id, &blank),
            };
            function.body.line(format!("self->{} = {value};", self.names.fields[id].member));
            if let Some(flag) = self.names.refused.get(&id) {
                function.body.line(format!("self->{flag} = false;"));
            }
        }
        self.define(function, None, &[])
    }

    /// A function that takes the transition if it is enabled, and says whether it did.
    fn transition(&mut self, id: TransitionId) -> Callee {
        let model = self.model;
        let (decl, transition) = (&model.transitions[id].decl, &model.core().transitions[id]);
        let mut function = self.named(Some(transition.class), &decl.name);
        let locations = model.location_enum(transition.class);
        let values = &self.names.values[locations];
        let from = || transition.from.iter().copied();
        let mut condition =
            from().map(|it| format!("self->location == {}", values[it])).join(" || ");
        let is_from_all = model.route(id).is_from_all;
        if is_from_all {
            condition = self.value(&mut function, &transition.guard);
        } else if !transition.guard.is_true() {
            condition = if from().count() > 1 { format!("({condition})") } else { condition };
            condition += &format!(" && {}", self.conjunct(&mut function, &transition.guard));
        }
        function.uses_self |=
            !is_from_all || transition.to.is_some() || !transition.consumes.is_empty();
        function.body.open(format!("if ({condition})"));
        self.block(&mut function, &transition.effect);
        if let Some(to) = transition.to {
            function.body.line(format!("self->location = {};", self.names.values[locations][to]));
        }
        for &event in &transition.consumes {
            function.body.line(format!("self->{} = false;", self.names.fields[event].member));
        }
        function.body.line("return true;");
        function.body.close("}");
        function.body.line("return false;");

        self.code.doc(&decl.doc);
        let from = from().map(|it| model.value_name(locations, it)).join(", ");
        let from = if is_from_all { "*" } else { &from };
        let to = model.route(id).to.map_or("*", |to| model.value_name(locations, to));
        let mut title = format!("transition {}: {from} -> {to}", decl.name);
        if !transition.guard.is_true() {
            title += &format!(" when {}", Printer::new(model).expr(&model.transitions[id].guard));
        }
        self.code.comment(&title);
        self.define(function, Some(Type::Bool), &[])
    }

    fn exec(&mut self, class: ClassId) -> Option<Callee> {
        let model = self.model;
        model.classes[class].transitions.first()?;
        let mut function = self.named(Some(class), "exec");
        (function.uses_system, function.uses_self) = (true, true);
        function.body.open("switch (sys->phase)");
        for phase in model.phases().filter(|&p| model.transitions_in(class, p).next().is_some()) {
            let value = &self.names.values[model.scheduler.phase_enum][phase];
            function.body.outdented(format!("case {value}:"));
            for id in model.transitions_in(class, phase) {
                let call = function.call(&self.transition(id), ["self".to_owned()]);
                let name = string(&model.transitions[id].decl.name);
                function.body.line(format!("if ({call}) {{ return {name}; }}"));
            }
            function.body.line("break;");
        }
        function.body.outdented("default:");
        function.body.line("break;");
        function.body.close("}");
        function.body.line("return NULL;");
        self.code.comment(
            "Takes the first enabled transition, and returns its name; NULL for a stutter.",
        );
        Some(self.define_as(function, "const char *", &[]))
    }

    fn tick(&mut self, class: ClassId) -> Option<Callee> {
        let mut function = self.named(Some(class), "tick");
        let is_timer = |&field: &FieldId| self.model.fields[field].kind == FieldKind::Timer;
        for timer in variables(self.model, class).filter(is_timer) {
            let member = &self.names.fields[timer].member;
            function.uses_self = true;
            function.body.line(format!("self->{member} = sra_timer(self->{member} - 1);"));
        }
        function.uses_self.then(|| self.define(function, None, &[]))
    }

    fn scheduler(&mut self) {
        let model = self.model;
        let mut guards = Function::new(String::new(), None);
        guards.body.open("switch (edge)");
        for (id, edge) in model.scheduler.edges.iter_enumerated() {
            guards.title = format!("scheduler.{}", edge.decl.name);
            guards.body.outdented(format!("case {}:", id.index()));
            guards.body.doc(&edge.decl.doc);
            let guard = &model.core().edge_guards[id];
            guards.body.comment(&format!(
                "{}: {}",
                edge.decl.name,
                Printer::new(model).expr(&edge.guard)
            ));
            let guard = self.value(&mut guards, guard);
            guards.body.line(format!("return {guard};"));
        }
        guards.body.outdented("default:");
        if !guards.uses_system {
            guards.body.line("(void)sys;");
        }
        guards.body.line("return false;");
        guards.body.close("}");

        let names: Vec<_> = model.phases().map(|phase| string(model.phase_name(phase))).collect();
        self.code.table("const char *const sra_phase_names[]", &names);
        self.code.blank();
        let phases = &self.names.values[model.scheduler.phase_enum];
        let rows = model.scheduler.edges.iter().map(|edge| {
            format!("{{{}, {}, {}}}", string(&edge.decl.name), phases[edge.from], phases[edge.to])
        });
        let rows: Vec<_> = rows.chain(["{NULL, 0, 0}".to_owned()]).collect();
        self.code.rows("const sra_edge sra_model_edges[]", &rows);
        self.code.blank();
        self.code.function("bool sra_model_guard(sra_system *sys, size_t edge)", &guards.body);
    }

    /// A function that calls one of `cases` by the class of `instance`.
    fn dispatch(&mut self, entry: Entry, cases: &[(ClassId, Callee)]) {
        let head = match entry {
            Entry::Init => "void sra_model_init(sra_system *sys, void *instance)",
            Entry::Exec => "const char *sra_model_exec(sra_system *sys, void *instance)",
            Entry::Tick => "void sra_model_tick(void *instance)",
        };
        let mut function = Function::new(String::new(), None);
        let has_result = entry == Entry::Exec;
        if entry != Entry::Tick && cases.iter().all(|(_, callee)| !callee.takes_system) {
            function.body.line("(void)sys;");
        }
        function.body.open("switch (((const sra_object *)instance)->class_id)");
        for (class, callee) in cases {
            let (id, call) =
                (&self.names.classes[*class].id, function.call(callee, ["instance".to_owned()]));
            function.body.outdented(match has_result {
                true => format!("case {id}: return {call};"),
                false => format!("case {id}: {call}; break;"),
            });
        }
        let otherwise = if has_result { "return NULL" } else { "break" };
        function.body.outdented(format!("default: {otherwise};"));
        function.body.close("}");
        self.code.function(head, &function.body);
    }
}
