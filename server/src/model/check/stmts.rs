//! Statements, and what an effect may assign.

use super::exprs::Hint;
use super::*;
use surface::StmtKind as Written;

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &surface::Block) -> Block {
        self.expect(block.range, Expected::Statement);
        let outer = self.scope.vars.len();
        let check = |it: &surface::Stmt| {
            Some(Stmt { kind: self.stmt(it, block.range)?, span: self.span(it.range) })
        };
        let stmts: Block = block.stmts.iter().filter_map(check).collect();
        self.scope.vars.truncate(outer);
        self.is_partial |= stmts.len() < block.stmts.len();
        stmts
    }

    fn stmt(&mut self, stmt: &surface::Stmt, block: Range) -> Option<StmtKind> {
        match &stmt.kind {
            Written::Assign(assign) => self.assign(assign),
            Written::Let(name, value) => {
                self.let_name(*name, value, Range { start: stmt.range.end.min(block.end), ..block })
            }
            Written::If(condition, then, otherwise) => Some(StmtKind::If {
                condition: self.check(condition, Type::Bool),
                then: self.block(then),
                otherwise: otherwise.as_ref().map_or(vec![], |block| self.block(block)),
            }),
            Written::Forall(name, set, body) => self.assign_all(*name, set, body),
            Written::Assume(condition) => Some(StmtKind::Assume(self.check(condition, Type::Bool))),
            Written::Assert(condition) => self.assert(stmt.range, condition),
            Written::Call(call) => self.method_call(call),
        }
    }

    /// `rest` is what follows the statement in its block.
    fn let_name(&mut self, name: Range, value: &surface::Expr, rest: Range) -> Option<StmtKind> {
        let value = self.infer(value, Hint::Any);
        let (text, ty) = (self.text(name), value.as_ref().map(|it| it.ty));
        // It would look like an assignment if it hid a parameter or another `let`.
        let rival = self.variable(text).map(|var| (text, ((), self.var_defs[var])));
        let var =
            self.declare_var(DefKind::Variable, name, ty, rest, &mut rival.into_iter().collect());
        self.scope.vars.push((text, var));
        let def = self.var_defs[var];
        self.symbols.roles.insert(def, Role::Let);
        // The closing brace ends its scope, and the gap after that is outside.
        let scope = self.span(Range { end: rest.end.saturating_sub(1).max(rest.start), ..rest });
        if let Some((last, _)) = self.symbols.variable_scopes.last_mut()
            && self.files[scope.file].text()[rest.in_file(scope.file).range()].ends_with('}')
        {
            *last = scope;
        }
        if value.as_ref().is_some_and(|it| self.model.is_optional(it)) {
            self.make_optional(var);
        }
        self.symbols.definitions[def].signature.insert_str(0, "let ");
        let value = value?;
        let help = "write the filter where it is used, or name its size `|{…}|`";
        self.refuse_filter(&value, "named with `let`", help);
        Some(StmtKind::new_let(var, self.span(name), value))
    }

    fn assert(&mut self, range: Range, condition: &surface::Expr) -> Option<StmtKind> {
        self.scope.asserts += 1;
        let class = self.scope.class?;
        let (owner, place) = (self.model.class_name(class), &self.symbols[self.scope.parent?].name);
        let name = format!("{owner}.{place}.assert{}", self.scope.asserts);
        let decl = self.decl_at(&name, range, range);
        let claim = self.model.claims.push(Claim { decl, kind: ClaimKind::Assert(class) });
        Some(StmtKind::Assert(claim, self.check(condition, Type::Bool)))
    }

    fn assign(&mut self, assign: &surface::Assign) -> Option<StmtKind> {
        let target = self.target(assign);
        let field = target.as_ref().map(|(_, field)| *field);
        let value = match &assign.value {
            Ok(value) => value,
            Err(star) => return self.havoc(target?, *star),
        };
        let value = match field {
            Some(it) if self.model.fields[it].kind == FieldKind::Timer => self.timer_value(value),
            Some(field) => self.check_for_field(value, field)?,
            None => self.check_if_known(value, None)?,
        };
        let (object, field) = target?;
        let assigned = &self.model.fields[field];
        if assigned.kind == FieldKind::Event && !matches!(value.kind, ExprKind::Bool(true)) {
            let message = format!("{} can only be assigned `true`", assigned.describe());
            return self.fail(Diagnostic::error("not-assignable", value.span, message).help(
                "an event becomes false when a transition consumes it; to raise it only \
                 sometimes, use `if`",
            ));
        }
        Some(StmtKind::Assign { object, field, value })
    }

    fn havoc(&mut self, (object, field): (Expr, FieldId), star: Range) -> Option<StmtKind> {
        let help = match self.model.fields[field].kind {
            FieldKind::Event => "an event can only be assigned `true`; havoc a `var` and test that",
            FieldKind::Timer => "havoc an `Int` variable, and start the timer with that",
            _ if self.model.link(field).is_some() => {
                "havoc a `Bool` variable, and choose between instances with `if`"
            }
            _ => return Some(StmtKind::Havoc { object, field }),
        };
        let message = format!("{} cannot be assigned `*`", self.model.fields[field].describe());
        self.fail(self.error("not-assignable", star, message).help(help))
    }

    /// An `Int`, where `inactive` is 0, also in the branches of an `if`.
    fn timer_value(&mut self, value: &surface::Expr) -> Expr {
        self.expect(value.range, Expected::TimerValue);
        let inner = value.without_parentheses();
        let name = self.text(inner.range);
        let is_declared = self.variable(name).is_some()
            || self.constant_named(name).is_some()
            || self.bare_field(name).is_some_and(|field| self.type_of(field) == Some(Type::Int));
        let kind = if matches!(inner.kind, surface::ExprKind::Name) && name == "inactive" {
            if is_declared {
                let message = "`inactive` is both a variable and what stops a timer";
                let error = self.error("ambiguous-name", inner.range, message);
                self.errors.push(error.help("rename the variable"));
            }
            ExprKind::Int(0.into())
        } else if let surface::ExprKind::If(condition, then, otherwise) = &inner.kind {
            ExprKind::If(
                Box::new(self.check(condition, Type::Bool)),
                Box::new(self.timer_value(then)),
                Box::new(self.timer_value(otherwise)),
            )
        } else {
            self.check(value, Type::Int).kind
        };
        Expr { kind, ty: Type::Int, span: self.span(value.range) }
    }

    /// The object and the field that are assigned, if that is allowed.
    fn target(&mut self, assign: &surface::Assign) -> Option<(Expr, FieldId)> {
        let (class, name) = (self.scope.class?, assign.field);
        let (object, field) = match &assign.object {
            Some(object) => {
                let object = self.receiver(object, name)?;
                let field = self.field_of(&object, name)?;
                (object, field)
            }
            None => {
                self.expect(name, Expected::Statement);
                self.refuse_variable(name)?;
                (self.implicit_this(class, name), self.field_named(class, name)?)
            }
        };
        self.refer_to_write(name, self.field_defs[field]);
        self.type_of(field)?;
        let assigned = &self.model.fields[field];
        let help = match assigned.kind {
            FieldKind::Var | FieldKind::Event | FieldKind::Timer => return Some((object, field)),
            FieldKind::Location => "a location changes only by a transition of its own instance",
            FieldKind::Executed => "the scheduler sets it when the instance has had its turn",
            FieldKind::Input => "inputs change only between cycles; copy it to a `var`",
            FieldKind::Param => "params are fixed by the configuration; copy it to a `var`",
            FieldKind::Set => {
                "sets are fixed by the configuration; mark their members with a `var`"
            }
        };
        let message = format!("{} cannot be assigned", assigned.describe());
        self.fail(self.error("not-assignable", name, message).help(help))
    }

    fn refuse_variable(&mut self, name: Range) -> Option<()> {
        let text = self.text(name);
        let help = match self.variable(text) {
            Some(var) => {
                self.refer(name, self.var_defs[var]);
                match self.own_field(self.scope.class?, text) {
                    Some(_) => format!("for the field of that name, write `this.{text}`"),
                    None if self.symbols.role(self.var_defs[var]) == Some(Role::Let) => {
                        "a `let` names one value; use another name, or a `var` of the class".into()
                    }
                    None => "only fields can be assigned".into(),
                }
            }
            None if text == "phase" => "only the scheduler changes the phase".into(),
            None => {
                let constant =
                    self.constant_named(text).filter(|_| self.bare_field(text).is_none());
                let Some((_, def)) = constant else { return Some(()) };
                self.refer(name, def);
                "a constant never changes; declare a `var` that starts with its value".into()
            }
        };
        self.fail(
            self.error("not-assignable", name, format!("`{text}` cannot be assigned")).help(help),
        )
    }

    fn assign_all(
        &mut self,
        name: Range,
        set: &surface::Expr,
        body: &surface::Block,
    ) -> Option<StmtKind> {
        let set = if self.text(set.range) == "All" {
            let error = self.error("global-in-class", set.range, "a class cannot mention `All`");
            self.fail(error.help("give the class a `set` of the instances that it assigns"))
        } else {
            self.set(set)
        };
        let ty = set.as_ref().map(|(_, of)| Type::Object(*of));
        let var =
            self.declare_var(DefKind::Variable, name, ty, body.range, &mut Namespace::default());
        self.scope.vars.push((self.text(name), var));
        let stmts = self.block(body);
        self.scope.vars.pop();

        let x = self.text(name);
        let mut assignments = vec![];
        let mut assigned = FxHashMap::default();
        for stmt in stmts {
            let is_let = stmt.as_let().is_some();
            let Stmt { kind, span } = stmt;
            let refuse = |message: String| Diagnostic::error("invalid-forall", span, message);
            let misplaced = |help: String| {
                refuse(format!("a `forall` can only hold assignments `{x}.field := …;`")).help(help)
            };
            self.errors.push(match kind {
                StmtKind::Assign { object: Expr { kind: ExprKind::Var(of), .. }, field, value }
                    if of == var =>
                {
                    assignments.push((field, value));
                    let Some(earlier) = assigned.insert(field, span) else { continue };
                    refuse(format!(
                        "this `forall` assigns `{x}.{}` twice",
                        self.model.field_name(field)
                    ))
                    .label(earlier, "also assigned here")
                    .help("its assignments happen at once; keep one, or write two `forall`s")
                }
                StmtKind::Havoc { .. } => refuse("a `forall` cannot assign `*`".into())
                    .help("havoc a variable before it, and assign that"),
                StmtKind::If { .. } => {
                    misplaced(format!("write `{x}.f := if condition then value else {x}.f;`"))
                }
                StmtKind::Assume(_) | StmtKind::Assert(..) => misplaced(format!(
                    "move it out, and begin its condition with `forall {x} in … :`"
                )),
                StmtKind::Call { .. } if is_let => misplaced(format!(
                    "move the `let` out; for a value that depends on `{x}`, declare a `function`"
                )),
                StmtKind::Assign { .. } | StmtKind::AssignAll { .. } | StmtKind::Call { .. } => {
                    misplaced("move this statement out of the `forall`".into())
                }
            });
        }
        Some(StmtKind::AssignAll { var, set: set?.0, assignments })
    }
}
