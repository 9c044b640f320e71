//! The formulas at top level: claims, constraints and assumptions.

use super::exprs::Typed;
use super::*;
use surface::ExprKind as Written;

impl Checker<'_> {
    pub(super) fn premise(&mut self, item: &Item, body: &surface::Expr) {
        let is_assumption = matches!(item.kind, ItemKind::Assumption(_));
        let keyword = if is_assumption { "assumption" } else { "constraint" };
        let def = self.enter_formula(DefKind::Constraint, keyword, item);
        let premise = Constraint { decl: self.decl(def), formula: self.check(body, Type::Bool) };
        if is_assumption {
            self.symbols.roles.insert(def, Role::Assumption);
            self.model.assumptions.push(premise);
        } else {
            self.model.constraints.push(premise);
        }
    }

    pub(super) fn invariant(&mut self, item: &Item, body: &surface::Expr) {
        let def = self.enter_formula(DefKind::Invariant, "invariant", item);
        let kind = ClaimKind::Invariant(self.check(body, Type::Bool));
        self.model.claims.push(Claim { decl: self.decl(def), kind });
    }

    pub(super) fn property(&mut self, item: &Item, body: &surface::Expr) {
        let def = self.enter_formula(DefKind::Property, "property", item);
        let response = under_foralls(body);
        self.scope.response = response.map(|it| it.keyword);
        let kind = ClaimKind::Property(self.check(body, Type::Bool));
        let form = match response {
            Some(surface::LeadsTo { deadline: Some(_), .. }) => ClaimForm::Deadline,
            Some(_) => ClaimForm::Eventually,
            None => ClaimForm::Property,
        };
        self.add_claim(Claim { decl: self.decl(def), kind }, form);
    }

    pub(super) fn reachable(&mut self, item: &Item, body: &surface::Expr) {
        let def = self.enter_formula(DefKind::Property, "reachable", item);
        self.symbols.roles.insert(def, Role::Reachable);
        let kind = ClaimKind::Property(self.check(body, Type::Bool).negated());
        self.add_claim(Claim { decl: self.decl(def), kind }, ClaimForm::Reachable);
    }

    pub(super) fn terminates(&mut self, item: &Item) {
        let decl = self.decl_at("terminates", item.name, item.range);
        let def = self.add_definition(DefKind::Property, decl.clone(), "terminates".into());
        self.symbols.roles.insert(def, Role::Terminates);
        let claims = self.unreferenced.entry((None, DefKind::Constraint)).or_default();
        let earlier = register(claims, "terminates", (), def);
        self.refuse_duplicate(def, earlier);
        let truth = Expr { kind: ExprKind::Bool(true), ty: Type::Bool, span: decl.span };
        self.add_claim(Claim { decl, kind: ClaimKind::Property(truth) }, ClaimForm::Terminates);
    }

    fn enter_formula(&mut self, kind: DefKind, keyword: &str, item: &Item) -> DefId {
        self.enter(kind, item, format!("{keyword} {}", self.text(item.name)))
    }

    pub(super) fn add_claim(&mut self, claim: Claim, form: ClaimForm) {
        let id = self.model.claims.push(claim);
        if self.model.claim_form(id) != form {
            self.model.additions.claim_forms.insert(id, form);
        }
    }

    pub(super) fn leads_to(&mut self, written: &surface::LeadsTo) -> Typed {
        let surface::LeadsTo { trigger, keyword, response, deadline, measures } = written;
        let mut operands = vec![self.check(trigger, Type::Bool), self.check(response, Type::Bool)];
        operands.extend(deadline.iter().chain(measures).map(|it| self.check(it, Type::Int)));
        if self.scope.response != Some(*keyword) {
            let message =
                "`leadsto` can only stand at the top of a `property`, under its `forall`s";
            return self.fail(self.error("invalid-leadsto", *keyword, message).help(
                "give each `leadsto` a `property` of its own, and move a condition into the \
                 trigger: `c ==> (p leadsto q)` is written `c && p leadsto q`",
            ));
        }
        if let (Some(_), [first, ..]) = (deadline, &measures[..]) {
            let message = "a `leadsto` with `within` has no `decreases`";
            let help = "the deadline already bounds the wait; keep one of the two";
            return self.fail(self.error("invalid-leadsto", first.range, message).help(help));
        }
        let op = if deadline.is_some() { BuiltIn::Within } else { BuiltIn::LeadsTo };
        Some((op.call(operands), Type::Bool))
    }
}

/// The `leadsto` at the top of a formula.
fn under_foralls(mut formula: &surface::Expr) -> Option<&surface::LeadsTo> {
    while let Written::Quantified { universal: true, body, .. } =
        &formula.without_parentheses().kind
    {
        formula = body;
    }
    let Written::LeadsTo(response) = &formula.without_parentheses().kind else { return None };
    Some(response)
}
