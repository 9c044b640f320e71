//! The claims, as requirements whose subject is the system.

use super::Writer;
use super::expr::Place;
use super::names::Kind;
use super::survey::{asserts_in, has_assume};
use crate::core::ExprKind;
use crate::emit::source::{Level, Printer};
use crate::model::{Claim, ClaimForm, ClaimId, ClassId};

impl Writer<'_> {
    pub fn requirement(&mut self, id: ClaimId) {
        let (model, subject) = (self.model, self.names.own("system"));
        let (Claim { decl, kind }, form) = (&model.claims[id], model.claim_form(id));
        let place = Place { system: format!("{subject}."), ..Place::default() };
        let name = self.names.of(Kind::Formula, &decl.name);
        self.text.element(format!("requirement {name}"), decl.doc.as_ref());
        let written = || kind.formula().map(|it| Printer::new(model).expr(it)).unwrap_or_default();
        self.text.comment(&match form {
            ClaimForm::Invariant => "An invariant: holds after every step.".to_owned(),
            ClaimForm::Property => "A property: holds at the end of every cycle.".to_owned(),
            ClaimForm::Assert => "An assert: holds whenever it is reached.".to_owned(),
            ClaimForm::Range(_) => {
                "A range: holds at the start and after every assignment.".to_owned()
            }
            ClaimForm::Deadline => format!(
                "A deadline: at the end of no cycle has the wait lasted too long. `{}`",
                written()
            ),
            ClaimForm::Eventually | ClaimForm::Reachable | ClaimForm::Terminates => {
                "No single state decides this, so it is required in words.".to_owned()
            }
        });
        self.text.line(format!("subject {subject} : {};", self.names.own("System")));
        if let ClaimForm::Property | ClaimForm::Deadline = form {
            let last = self.value(model.scheduler.phase_enum, model.scheduler.last);
            let phase = self.names.own("phase");
            self.text.line(format!("assume constraint {{ {subject}.{phase} == {last} }}"));
        }
        if form != ClaimForm::Reachable {
            self.assumed(&subject);
        }
        let formula = self.core.claims[id].as_ref();
        if let (ClaimForm::Reachable, Some(negation)) = (form, formula) {
            self.text.open(format!("constraint {}", self.names.own("goal")));
            if let ExprKind::Not(goal) = &negation.kind {
                self.text.line(self.expr(&place, goal));
            } else {
                self.text.line(format!("not {}", self.at(&place, Level::Atom, negation)));
            }
            self.text.close();
        }
        self.text.open("require constraint");
        match form {
            ClaimForm::Eventually => self.text.doc(&format!(
                "In every run of endlessly many cycles: if the left side of `leadsto` holds at the \
                 end of a cycle, the right side holds at the end of that cycle or a later one. `{}`",
                written()
            )),
            ClaimForm::Reachable => self.text.doc(&format!(
                "In some configuration that meets the constraints, some run that keeps to the \
                 assumptions has a cycle that ends with `{}` true.",
                self.names.own("goal")
            )),
            ClaimForm::Terminates => self.text.doc(
                "Every cycle ends: before the final phase some transition of the scheduler is \
                 always enabled, and it takes only finitely many.",
            ),
            ClaimForm::Invariant | ClaimForm::Property | ClaimForm::Deadline | ClaimForm::Assert | ClaimForm::Range(_) => {
                let asserting = model.classes.indices().filter(|&it| asserts_in(model, it).contains(&id));
                let held: Vec<_> = asserting.map(|it| self.in_all(it, &self.held(id))).collect();
                let level = if held.is_empty() { Level::Open } else { Level::And };
                let formula = formula.map(|it| self.at(&place, level, it));
                self.text.line(formula.into_iter().chain(held).collect::<Vec<_>>().join(" and "));
            }
        }
        self.text.close();
        self.text.close();
    }

    /// That the run so far is one that counts.
    fn assumed(&mut self, subject: &str) {
        let model = self.model;
        for class in model.classes.indices().filter(|&class| has_assume(model, class)) {
            let held = self.in_all(class, &self.names.own("assumptionsHeld"));
            self.text.line(format!("assume constraint {{ {held} }}"));
        }
        for (id, _) in model.assumptions() {
            self.text.line(format!("assume constraint {{ {subject}.{} }}", self.met(id)));
        }
    }

    /// That an attribute is true in every instance of a class.
    fn in_all(&self, class: ClassId, attribute: &str) -> String {
        let (system, each) = (self.names.own("system"), self.names.own("each"));
        let (set, class) = (self.all_of(class), self.class_name(class));
        format!(
            "{system}.{set}->ControlFunctions::forAll {{ in ref {each} : {class}; {each}.{attribute} }}"
        )
    }
}
