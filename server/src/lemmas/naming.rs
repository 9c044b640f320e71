//! Names for lemmas, made of what they conclude and when.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::budget::Grain;
use super::feature::Role;
use super::statement::{Part, Statement, Topic, Words, duration_test, enum_values, operand};
use crate::logic::{ArithOp, CompareOp, Form, SetOp, Term};
use crate::model::{
    BinaryOp, BuiltIn, EnumId, Expr, ExprKind, FieldId, FieldKind, Model, Quantifier, Type, ValueId,
};
use crate::syntax::is_name;
use crate::syntax::phrase::unused;

/// Only a premise that tells two names apart makes one longer.
const LONGEST_NAME: usize = 50;

/// Of several conclusions together, so that there is room for a premise.
const LONGEST_CONCLUSIONS: usize = 32;

/// Whether a variable of this name would hide something, or be mistaken for it.
pub fn is_taken(model: &Model, name: &str) -> bool {
    let enums = model.enums.iter().flat_map(|it| it.values.iter().chain([&it.decl]));
    let classes = model.classes.iter().map(|it| &it.decl);
    let predicates = model.predicates.iter().map(|it| &it.decl);
    let constants = model.additions.constants.iter().map(|it| &it.decl);
    let mut decls = enums.chain(classes).chain(predicates).chain(constants);
    // The text of a memory has the variables that the user gave it.
    let mut is_bound = false;
    for memory in model.hidden.memories.values() {
        memory.expr.walk(&mut |it| {
            if let ExprKind::Quantified { vars, .. } = &it.kind {
                is_bound |= vars.iter().any(|&var| model.vars[var].name == name);
            }
        });
    }
    is_bound || decls.any(|decl| decl.name == name)
}

/// `is_open` and `isOpen` become `IsOpen`, and `OPEN` becomes `Open`.
fn capitalized(name: &str) -> String {
    let piece = |piece: &str| {
        let shouts = !piece.chars().any(char::is_lowercase);
        let mut letters = piece.chars();
        let first = letters.next().map(|it| it.to_ascii_uppercase());
        let rest = letters.map(|it| if shouts { it.to_ascii_lowercase() } else { it });
        first.into_iter().chain(rest).collect::<String>()
    };
    name.split('_').map(piece).collect()
}

/// A condition as a piece of a name, such as `NotReleased` or `CountAtMostLimit`.
pub fn words(model: &Model, grain: Grain, condition: &Term) -> Words {
    let say = |is_terse| Speller { model, grain, is_terse }.term(condition, true);
    Words { full: say(false), terse: say(true) }
}

/// Spells formulas and values in words. Each is said to hold, or not to; a value always holds.
#[derive(Clone, Copy)]
struct Speller<'m> {
    model: &'m Model,
    grain: Grain,
    is_terse: bool,
}

fn not(holds: bool) -> &'static str {
    if holds { "" } else { "Not" }
}

fn relation(op: CompareOp, holds: bool) -> &'static str {
    match (op, holds) {
        (CompareOp::Lt, true) | (CompareOp::Ge, false) => "Below",
        (CompareOp::Le, true) | (CompareOp::Gt, false) => "AtMost",
        (CompareOp::Gt, true) | (CompareOp::Le, false) => "Above",
        (CompareOp::Ge, true) | (CompareOp::Lt, false) => "AtLeast",
    }
}

fn equation(left: &str, right: &str, holds: bool) -> String {
    match (left == right, holds) {
        (true, true) => format!("Same{left}"),
        (true, false) => format!("Different{left}"),
        (false, _) => format!("{left}Is{}{right}", not(holds)),
    }
}

fn quantity(quantifier: Quantifier, holds: bool) -> &'static str {
    match (quantifier, holds) {
        (Quantifier::Forall, true) => "All",
        (Quantifier::Forall, false) => "NotAll",
        (Quantifier::Exists, true) => "Some",
        (Quantifier::Exists, false) => "No",
    }
}

impl Speller<'_> {
    /// A location goes without saying.
    fn field(&self, owner: String, field: FieldId) -> String {
        let owner = if self.is_terse { String::new() } else { owner };
        match self.model.fields[field].kind {
            FieldKind::Location => owner,
            _ => owner + &capitalized(self.model.field_name(field)),
        }
    }

    fn one_of(&self, of: EnumId, values: &[ValueId], holds: bool) -> String {
        let values = values.iter().copied().sorted().collect_vec();
        let names =
            values.iter().map(|&it| capitalized(self.model.value_name(of, it))).collect_vec();
        let is_run = values.windows(2).all(|it| it[0].index() + 1 == it[1].index());
        match &names[..] {
            [first, _, .., last] if is_run && (self.is_terse || names.len() > 3) => {
                format!("{}{first}To{last}", not(holds))
            }
            _ => format!("{}{}", not(holds), names.join(if holds { "Or" } else { "Nor" })),
        }
    }

    fn choice(&self, subject: &Term, of: EnumId, values: &[ValueId], holds: bool) -> String {
        if !matches!(subject.form(), Form::Phase) {
            return self.subject(subject) + &self.one_of(of, values, holds);
        }
        format!("{}{}", if holds { "In" } else { "Outside" }, self.one_of(of, values, true))
    }

    /// What stands before the value or the field that is said of it.
    fn subject(&self, term: &Term) -> String {
        if let Form::Field(field, object) = term.form() {
            self.field(self.subject(object), *field)
        } else if let Form::Var(_) = term.form() {
            String::new()
        } else {
            self.term(term, true)
        }
    }

    fn junction(&self, parts: &[Term], is_and: bool, holds: bool) -> String {
        let link = if is_and == holds { "And" } else { "Or" };
        if let [first, second] = parts
            && let (Form::Compare(_, a, _), Form::Compare(op, b, bound)) =
                (first.form(), second.form())
            && a == b
        {
            let (op, bound) = (relation(*op, holds), self.term(bound, true));
            return format!("{}{link}{op}{bound}", self.term(first, holds));
        }
        parts.iter().map(|it| self.term(it, holds)).unique().join(link)
    }

    fn comparison(&self, op: CompareOp, a: &Term, b: &Term, holds: bool) -> String {
        let (left, right, relation) = (self.term(a, true), self.term(b, true), relation(op, holds));
        let is_timer = matches!(a.form(), Form::Field(it, _) if self.model.fields[*it].kind == FieldKind::Timer);
        match (relation, &right[..]) {
            ("Above", "0") if is_timer => left + "Active",
            ("AtMost", "0") if is_timer => left + "Expired",
            _ if right.starts_with(&left) => {
                format!("{left}{relation}Other{}", &right[left.len()..])
            }
            _ => format!("{left}{relation}{right}"),
        }
    }

    fn term(&self, term: &Term, holds: bool) -> String {
        let (model, value) = (self.model, |it: &Term| self.term(it, true));
        if let (Grain::Cycle, Some((_, p, is_on))) = (self.grain, duration_test(model, term)) {
            return self.expr(p, is_on == holds);
        }
        let infix = |a, word: &str, b| format!("{}{}{word}{}", value(a), not(holds), value(b));
        let named = |name: &str| format!("{}{}", not(holds), capitalized(name));
        match term.form() {
            Form::Bool(it) => named(&it.to_string()),
            Form::Int(it) => it.to_string().replace('-', "Minus"),
            Form::Enum(of, it) => named(model.value_name(*of, *it)),
            Form::Phase => "Phase".to_owned(),
            Form::Var(var) => named(model.class_name(var.class)),
            Form::Instance(class, _) | Form::AllOf(class) => named(model.class_name(*class)),
            Form::Symbol(symbol, _) => named(&symbol.name),
            Form::Field(field, object)
            | Form::NextInput(field, object)
            | Form::Slot(field, _, object)
            | Form::Filled(field, _, object) => {
                let owner = if self.is_terse { String::new() } else { self.subject(object) };
                owner + &named(model.field_name(*field))
            }
            Form::Entry(field, _) => match (operand(model, *field), self.grain) {
                (Some(it), Grain::Cycle) => self.expr(it, holds),
                (Some(it), Grain::Step) => format!("Prev{}", self.expr(it, holds)),
                (None, _) => "Position".to_owned(),
            },
            Form::Not(inner) => self.term(inner, !holds),
            Form::And(parts) => self.junction(parts, true, holds),
            Form::Or(parts) => self.junction(parts, false, holds),
            Form::Implies(a, b) if holds => infix(b, "If", a),
            Form::Implies(a, b) => format!("{}But{}", value(a), self.term(b, false)),
            Form::Eq(a, b) => {
                if let Form::Enum(of, it) = b.form() {
                    self.choice(a, *of, &[*it], holds)
                } else if matches!(b.form(), Form::SetLiteral(_, members) if members.is_empty()) {
                    format!("{}{}", if holds { "No" } else { "Has" }, value(a))
                } else if a.ty(model) == Type::Bool && value(a) != value(b) {
                    format!("{}{}{}", value(a), if holds { "Iff" } else { "Xor" }, value(b))
                } else {
                    equation(&value(a), &value(b), holds)
                }
            }
            Form::Compare(op, a, b) => self.comparison(*op, a, b, holds),
            Form::Arith(ArithOp::Sub, a, b) if *a == Term::int(0) => format!("Minus{}", value(b)),
            Form::Arith(ArithOp::Add, a, b) | Form::SetOp(SetOp::Union, a, b) => {
                infix(a, "Plus", b)
            }
            Form::Arith(ArithOp::Sub, a, b) | Form::SetOp(SetOp::Difference, a, b) => {
                infix(a, "Minus", b)
            }
            Form::Arith(ArithOp::Mul, a, b) => infix(a, "Times", b),
            Form::SetOp(SetOp::Intersection, a, b) | Form::Subset(a, b) => infix(a, "Among", b),
            Form::Divide(part, a, b) => {
                infix(a, if part.symbol() == "/" { "Over" } else { "Mod" }, b)
            }
            Form::Ite(_, a, b) => [a, b].map(|it| self.term(it, holds)).iter().unique().join("Or"),
            Form::Quantified(quantifier, _, set, body) => {
                format!("{}{}{}", quantity(*quantifier, holds), value(set), value(body))
            }
            Form::Member(a, set) => match enum_values(set) {
                Some((of, values)) => self.choice(a, of, &values, holds),
                None => infix(a, "In", set),
            },
            Form::SetLiteral(_, members) if members.is_empty() => "None".to_owned(),
            Form::SetLiteral(_, members) => members.iter().map(value).join("And"),
            Form::Filter(_, set, body) => value(body) + &value(set),
            Form::Disjoint(a, b) => infix(a, "ApartFrom", b),
            Form::Size(set) => value(set) + "Count",
        }
    }

    /// Like [`Self::subject`].
    fn owner(&self, expr: &Expr) -> String {
        if let ExprKind::Field(object, field) = &expr.kind {
            self.field(self.owner(object), *field)
        } else {
            self.expr(expr, true)
        }
    }

    /// The operand of a past operator, which has only to be recognised: by its first condition.
    fn gist(&self, expr: &Expr) -> String {
        if let ExprKind::And(parts) | ExprKind::Or(parts) = &expr.kind
            && let Some(first) = parts.first()
        {
            return self.gist(first);
        }
        self.expr(expr, true)
    }

    /// What `!q since …` waits for. That is how a `leadsto` remembers.
    fn awaited(&self, expr: &Expr) -> Option<String> {
        let (BuiltIn::Since, [unmet, _]) = expr.built_in()? else { return None };
        let ExprKind::Not(goal) = &unmet.kind else { return None };
        Some(self.gist(goal))
    }

    fn built_in(&self, whole: &Expr, op: BuiltIn, operands: &[Expr], holds: bool) -> String {
        let (first, not) =
            (operands.first().map(|it| self.gist(it)).unwrap_or_default(), not(holds));
        if let Some(goal) = self.awaited(whole) {
            return format!("{not}Awaiting{goal}");
        }
        match (op, operands) {
            (BuiltIn::Duration, [p]) => {
                self.awaited(p).map_or(first + "Duration", |goal| format!("WaitFor{goal}"))
            }
            (BuiltIn::Once, _) => format!("{}{first}", if holds { "Once" } else { "Never" }),
            (BuiltIn::Historically, _) => format!("{not}Always{first}"),
            (BuiltIn::Since, [_, start]) => format!("{not}{first}Since{}", self.gist(start)),
            (BuiltIn::OneOf | BuiltIn::NoneOf, [subject, options @ ..]) => {
                let is_among = holds == (op == BuiltIn::OneOf);
                let (lead, link) = if is_among { ("", "Or") } else { ("Not", "Nor") };
                let options = options.iter().map(|it| self.expr(it, true)).join(link);
                format!("{}{lead}{options}", self.owner(subject))
            }
            (BuiltIn::Constant(index), _) => {
                not.to_owned() + &capitalized(&self.model.additions.constants[index].decl.name)
            }
            _ => {
                let word = op.word().replace('/', "over").replace('%', "mod");
                format!("{not}{}{first}", capitalized(&word))
            }
        }
    }

    fn binary(&self, op: BinaryOp, a: &Expr, b: &Expr, holds: bool) -> String {
        let (left, right) = (self.expr(a, true), self.expr(b, true));
        let compared = |op| format!("{left}{}{right}", relation(op, holds));
        let infix = |word: &str, holds| format!("{left}{}{word}{right}", not(holds));
        match op {
            BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Iff => {
                let holds = holds == (op != BinaryOp::Ne);
                match matches!(b.kind, ExprKind::Enum(..)) {
                    true => format!("{}{}{right}", self.owner(a), not(holds)),
                    false => equation(&left, &right, holds),
                }
            }
            BinaryOp::Implies => infix("Implies", holds),
            BinaryOp::Lt => compared(CompareOp::Lt),
            BinaryOp::Le => compared(CompareOp::Le),
            BinaryOp::Gt => compared(CompareOp::Gt),
            BinaryOp::Ge => compared(CompareOp::Ge),
            BinaryOp::Add | BinaryOp::Union => infix("Plus", true),
            BinaryOp::Sub | BinaryOp::Difference => infix("Minus", true),
            BinaryOp::Mul => infix("Times", true),
            BinaryOp::In => infix("In", holds),
            BinaryOp::NotIn => infix("In", !holds),
            BinaryOp::Subset | BinaryOp::Intersection => infix("Among", holds),
            BinaryOp::Disjoint => infix("ApartFrom", holds),
        }
    }

    /// An expression in a memory. Unlike a term, it still has the names of its predicates.
    fn expr(&self, expr: &Expr, holds: bool) -> String {
        if let Some((op, operands)) = expr.built_in() {
            return self.built_in(expr, op, operands, holds);
        }
        let (model, value) = (self.model, |it: &Expr| self.expr(it, true));
        let named = |name: &str| format!("{}{}", not(holds), capitalized(name));
        match &expr.kind {
            ExprKind::This | ExprKind::Var(_) | ExprKind::Phase | ExprKind::Executed(_) => {
                String::new()
            }
            ExprKind::Bool(it) => named(&it.to_string()),
            ExprKind::Int(it) => it.to_string().replace('-', "Minus"),
            ExprKind::Enum(of, it) => named(model.value_name(*of, *it)),
            ExprKind::Field(_, it) | ExprKind::TimerRemaining(_, it) => {
                named(model.field_name(*it))
            }
            ExprKind::TimerActive(_, it) => {
                capitalized(model.field_name(*it)) + if holds { "Active" } else { "Expired" }
            }
            ExprKind::AllOf(class) => named(model.class_name(*class)),
            ExprKind::SetLiteral(members) => members.iter().map(value).join("And"),
            ExprKind::Size(set) => value(set) + "Count",
            ExprKind::Not(inner) => self.expr(inner, !holds),
            ExprKind::Negate(inner) => format!("Minus{}", value(inner)),
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let is_and = matches!(expr.kind, ExprKind::And(_)) == holds;
                parts.iter().map(|it| self.expr(it, holds)).join(if is_and { "And" } else { "Or" })
            }
            ExprKind::Binary(op, a, b) => self.binary(*op, a, b, holds),
            // A ranking gives each location a number.
            ExprKind::If(_, then, _) if matches!(then.kind, ExprKind::Int(_)) => "Rank".to_owned(),
            ExprKind::If(_, a, b) => format!("{}Or{}", self.expr(a, holds), self.expr(b, holds)),
            ExprKind::Quantified { quantifier, body, .. } => {
                format!("{}{}", quantity(*quantifier, holds), value(body))
            }
            ExprKind::Call { predicate, .. } => named(&model.predicates[*predicate].decl.name),
        }
    }
}

fn length(name: &str) -> usize {
    name.chars().count()
}

fn joined<'a>(all: impl Iterator<Item = &'a Words> + Clone, link: &str) -> Words {
    Words {
        full: all.clone().map(|it| &it.full).unique().join(link),
        terse: all.map(|it| &it.terse).unique().join(link),
    }
}

fn concluded(statement: &Statement) -> Words {
    joined(statement.conclusions.iter().flatten().map(|it| &it.words.1), "And")
}

/// Whether one name can say all that a statement concludes.
pub fn can_cover(statement: &Statement) -> bool {
    let is_plain = |parts: &Vec<&Part>| matches!(&parts[..], [only] if !matches!(only.role, Role::Phase | Role::Same));
    statement.conclusions.len() == 1
        || statement.conclusions.iter().all(is_plain)
            && length(&concluded(statement).full) <= LONGEST_CONCLUSIONS
}

/// A premise in a name.
struct Premise {
    words: Words,
    is_phase: bool,
    /// Whether it is named only to tell two names apart.
    is_minor: bool,
}

fn importance(part: &&Part) -> impl Ord + use<> {
    (part.topic != Topic::Configuration, part.topic != Topic::Executed, part.topic)
}

/// The most telling first. Of alternatives that are too long to list, one is enough for the conclusion.
fn premises(statement: &Statement, room: usize) -> Vec<Premise> {
    let alternatives = &statement.alternatives;
    let is_plain = |it: &Vec<&Part>| matches!(&it[..], [only] if only.role != Role::Phase);
    let (mut heads, shortest) = match alternatives.iter().all(is_plain) {
        true => (alternatives.concat(), None),
        false => (vec![], alternatives.iter().min_by_key(|it| it.len())),
    };
    let any = |heads: &[&Part]| joined(heads.iter().map(|it| &it.words.0), "Or");
    while heads.len() > 1 && length(&any(&heads).terse) > room {
        heads.pop();
    }
    let given = statement
        .given
        .iter()
        .chain(shortest.into_iter().flatten())
        .map(|&it| (it, it.words.0.clone()));
    let all = given.chain(heads.first().map(|&it| (it, any(&heads))));
    let all = all.sorted_by_key(|it| std::cmp::Reverse(importance(&it.0)));
    let premise = |(part, words): (&Part, Words)| Premise {
        words,
        is_phase: part.role == Role::Phase,
        is_minor: matches!(part.role, Role::Same | Role::Shared),
    };
    all.unique_by(|it| it.1.full.clone()).map(premise).collect()
}

/// What the names of one statement are made of.
struct Pieces {
    class: String,
    conclusion: Words,
    role: Option<Role>,
    premises: Vec<Premise>,
}

impl Pieces {
    fn name(&self, premises: &[&Premise], has_class: bool, is_terse: bool) -> String {
        let pick = |it: &Words| if is_terse { it.terse.clone() } else { it.full.clone() };
        let said = |is_phase| {
            let all = premises.iter().filter(|it| it.is_phase == is_phase);
            all.map(|it| pick(&it.words)).unique().join("And")
        };
        let (what, held, phase) = (pick(&self.conclusion), said(false), said(true));
        let rest = match self.role {
            Some(Role::Same) if what.starts_with("Same") => {
                return identifier(&format!("One{}{held}{phase}", self.class));
            }
            Some(Role::Phase) if !held.is_empty() => format!("{held}Only{what}"),
            _ if held.is_empty() => format!("{what}{phase}"),
            _ => format!("{what}When{held}{phase}"),
        };
        let class = if has_class && !rest.starts_with(&self.class) { &self.class[..] } else { "" };
        identifier(&format!("{class}{rest}"))
    }

    /// The best name, and after it those that add premises to it.
    fn names(&self) -> Vec<String> {
        let major = self.premises.iter().filter(|it| !it.is_minor).collect_vec();
        let choices = [major.iter().copied().take(2).collect_vec()].into_iter();
        let choices = choices.chain(major.iter().map(|&it| vec![it])).chain([vec![]]);
        let styles = [(true, false), (false, false), (false, true)];
        let mut ways = choices.cartesian_product(styles);
        let fitting = ways.find(|(premises, (has_class, is_terse))| {
            length(&self.name(premises, *has_class, *is_terse)) <= LONGEST_NAME
        });
        let Some((mut named, (has_class, is_terse))) = fitting else {
            return vec![shortened(&self.name(&[], false, true))];
        };
        let mut names = vec![self.name(&named, has_class, is_terse)];
        for premise in &self.premises {
            if named.iter().all(|it| it.words != premise.words) {
                named.push(premise);
                names.push(self.name(&named, has_class, is_terse));
            }
        }
        names.push(self.name(&named, true, false));
        names.retain(|it| length(it) <= LONGEST_NAME * 3 / 2);
        names
    }
}

fn identifier(words: &str) -> String {
    let mut letters = words.chars();
    let first = letters.next().map(|it| it.to_ascii_lowercase());
    let name: String = first.into_iter().chain(letters).collect();
    if is_name(&name) { name } else { format!("lemma{words}") }
}

/// Cut before a word, if there is one to cut before.
fn shortened(name: &str) -> String {
    let starts = name.char_indices().take(LONGEST_NAME - 2).filter(|it| it.1.is_uppercase());
    let end = starts.last().map(|it| it.0).filter(|&it| it > 0);
    end.map_or_else(
        || name.chars().take(LONGEST_NAME).collect(),
        |end| format!("{}Etc", &name[..end]),
    )
}

/// A name that is not among the claims, the constraints or `used`, and is added to those.
pub fn name(model: &Model, statement: &Statement, used: &mut BTreeSet<String>) -> String {
    let (conclusion, first) = (concluded(statement), statement.conclusions.iter().flatten().next());
    let parts =
        statement.conclusions.iter().chain([&statement.given]).chain(&statement.alternatives);
    let class = parts.flatten().find_map(|it| it.class);
    let pieces = Pieces {
        class: class.map(|it| capitalized(model.class_name(it))).unwrap_or_default(),
        role: first.map(|it| it.role),
        premises: premises(
            statement,
            LONGEST_NAME.saturating_sub(length(&conclusion.terse) + "When".len()),
        ),
        conclusion,
    };
    let declared =
        model.claims.iter().map(|it| &it.decl).chain(model.constraints.iter().map(|it| &it.decl));
    let is_used = |name: &str| used.contains(name) || declared.clone().any(|it| it.name == name);
    let names = pieces.names();
    let free = names.iter().find(|it| !is_used(it)).cloned();
    let name = free.unwrap_or_else(|| unused(&names[0], "", is_used));
    used.insert(name.clone());
    name
}
