//! What the keywords mean, and the snippets that they start.

/// Where a keyword can be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Top,
    Class,
    Scheduler,
    Statement,
    Expression,
    AfterOperand,
}

pub(super) struct Keyword {
    pub word: &'static str,
    pub place: Place,
    pub snippet: &'static str,
    /// Markdown.
    pub meaning: &'static str,
}

const fn keyword(
    place: Place,
    word: &'static str,
    snippet: &'static str,
    meaning: &'static str,
) -> Keyword {
    Keyword { word, place, snippet, meaning }
}

const PREDICATE: &str = "predicate ${1:name}($2) = ${0:true}";
const FUNCTION: &str = "function ${1:name}($2) : ${3:Int} = $0";

#[rustfmt::skip]
pub(super) const KEYWORDS: &[Keyword] = {
    use Place::*;
    &[
        keyword(Top, "import", "import \"$1\"",
            "Adds a file to the model. The path is relative to this file."),
        keyword(Top, "enum", "enum ${1:Name} { $0 }",
            "A type with the listed values."),
        keyword(Top, "class", "class ${1:Name} {\n\tvar location : ${2:Enum}\n\t$0\n}",
            "A type of process. A configuration may have any number of its instances."),
        keyword(Top, "scheduler", "scheduler { phases ${1:Run}, ${0:End} }",
            "The phases of a cycle, and when each one ends. With only `phases`, each has one \
             round, and the last is final."),
        keyword(Top, "const", "const ${1:Name} = $0",
            "A name for a fixed number, truth value or enum value."),
        keyword(Top, "predicate", PREDICATE,
            "A named formula."),
        keyword(Top, "function", FUNCTION,
            "A named expression, with parameters and a result."),
        keyword(Top, "constraint", "constraint ${1:name} : forall ${2:x} in ${3:All_} : ${0:true}",
            "A rule that every legal configuration obeys. It reads only sets and params."),
        keyword(Top, "assumption", "assumption ${1:name} : forall ${2:x} in ${3:All_} : ${0:true}",
            "What the world is trusted to do: a cycle starts only with inputs that make it true."),
        keyword(Top, "invariant", "invariant ${1:name} : forall ${2:x} in ${3:All_} : ${0:true}",
            "A claim about every reachable state, also between the steps of two instances."),
        keyword(Top, "property", "property ${1:name} : forall ${2:x} in ${3:All_} : ${0:true}",
            "A claim about the end of every cycle."),
        keyword(Top, "reachable", "reachable ${1:name} : exists ${2:x} in ${3:All_} : ${0:true}",
            "A claim that some cycle of some legal configuration ends with this true."),
        keyword(Top, "configuration", "configuration ${1:name} {\n\t$0\n}",
            "One concrete system. It is checked against the constraints."),

        keyword(Class, "var", "var ${1:name} : ${0:Bool}",
            "State that effects assign. With no start value, it starts at any value."),
        keyword(Class, "input", "input ${1:name} : ${0:Bool}",
            "Takes any value at the start of each cycle, and keeps it through the cycle."),
        keyword(Class, "event", "event ${1:name} : Event",
            "Raised by assigning `true`. A transition whose guard names it consumes it."),
        keyword(Class, "timer", "timer ${1:name} : Timer",
            "Counts cycles down. Assign a number or `inactive`; read `.active` and `.remaining`."),
        keyword(Class, "param", "param ${1:name} : ${0:Int}",
            "A value, or a link to one instance, that the configuration fixes."),
        keyword(Class, "set", "set ${1:name} : Set<${2:Class}>",
            "Links to any number of instances, which the configuration fixes."),
        keyword(Class, "predicate", PREDICATE,
            "A named formula about an instance."),
        keyword(Class, "function", FUNCTION,
            "A named expression about an instance."),
        keyword(Class, "method", "method ${1:name}($2) {\n\t$0\n}",
            "Statements that the effects of this class can call."),
        keyword(Class, "transition",
            "transition ${1:name} = (${2:From}, ${3:true}, ${4:To}, { $5 }, ${6:Phase})",
            "A step of an instance. Of those enabled in a phase, the first one written is taken."),

        keyword(Scheduler, "phases", "phases ${1:Run}, ${0:End}",
            "The phases of a cycle. They form the enum `PhaseEnum`."),
        keyword(Scheduler, "initial", "initial $0",
            "The phase in which each cycle starts."),
        keyword(Scheduler, "final", "final $0",
            "The phase that ends a cycle. Properties must hold there."),
        keyword(Scheduler, "transition", "transition ${1:name} = (${2:From}, ${3:true}, ${4:To})",
            "A step of the scheduler. One from a phase to itself gives every instance a turn."),
        keyword(Scheduler, "local", "local ${1:Phase} : ${0:!executed}",
            "What an instance may count on when its turn comes in a phase."),
        keyword(Scheduler, "terminates", "terminates",
            "A claim that every cycle ends: the scheduler never sticks, nor goes on for ever."),

        keyword(Statement, "let", "let ${1:name} = $0;",
            "Names a value until the end of the block."),
        keyword(Statement, "if", "if ${1:true} { $0 }",
            "Runs a block if the condition holds."),
        keyword(Statement, "forall", "forall ${1:x} in ${2:set} { $1.$0 }",
            "Assigns to every member of a set at once."),
        keyword(Statement, "assume", "assume ${1:true};",
            "Discards the runs in which the condition is false here."),
        keyword(Statement, "assert", "assert ${1:true};",
            "A claim that the condition holds whenever this place is reached."),

        keyword(Expression, "forall", "forall ${1:x} in ${2:set} : $0",
            "True if the formula holds for every member of the set."),
        keyword(Expression, "exists", "exists ${1:x} in ${2:set} : $0",
            "True if the formula holds for some member of the set."),
        keyword(Expression, "if", "if ${1:true} then $2 else $0",
            "One of two values."),

        keyword(AfterOperand, "since", "since $0",
            "`p since q` is true if `q` holds now, or held at the end of some cycle and `p` has \
             held ever after."),
        keyword(AfterOperand, "leadsto", "leadsto $0",
            "`p leadsto q` claims that whenever a cycle ends with `p`, that cycle or a later one \
             ends with `q`."),
        keyword(AfterOperand, "within", "within $0",
            "The deadline of a `leadsto`, in cycles after the one that starts the wait."),
        keyword(AfterOperand, "decreases", "decreases $0",
            "Why a `leadsto` holds: a number, or several in order of weight, that falls in each \
             cycle of the wait, and never from below 0."),
    ]
};

/// The other words of the language.
pub(super) const PARTICLES: [&str; 9] =
    ["then", "else", "in", "for", "true", "false", "this", "phase", "inactive"];

pub(super) const BUILT_IN_TYPES: [&str; 6] = ["Bool", "Int", "Event", "Timer", "Set", "List"];

pub(super) fn meaning(word: &str, place: Place) -> Option<&'static str> {
    KEYWORDS.iter().find(|it| it.word == word && it.place == place).map(|it| it.meaning)
}

pub(super) fn starts_declaration(word: &str) -> bool {
    let declares = |place| matches!(place, Place::Top | Place::Class | Place::Scheduler);
    KEYWORDS.iter().any(|it| it.word == word && declares(it.place))
}

/// Whether a new name comes next.
pub(super) fn declares_name(word: &str) -> bool {
    let nameless = ["import", "scheduler", "initial", "final", "local", "terminates"];
    word == "let" || starts_declaration(word) && !nameless.contains(&word)
}
