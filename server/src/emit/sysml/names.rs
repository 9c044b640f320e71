//! SysML names. SysML has one namespace where SRA has several, and an inner name hides an outer
//! one, so things of different kinds never share a name: the later kind gets an underscore.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ClaimId, Model, TransitionId, VarId};

const KEYWORDS: &str = "\
about abstract accept action actor after alias all allocate allocation analysis and as assert \
assign assume at attribute bind binding by calc case comment concern connect connection constant \
constraint crosses decide def default defined dependency derived do doc else end entry enum event \
exhibit exit expose false filter first flow for fork frame from hastype if implies import in include \
individual inout interface istype item join language library locale loop merge message meta metadata \
new nonunique not null objective occurrence of or ordered out package parallel part perform port \
private protected public redefines ref references render rendering rep require requirement return \
satisfy send snapshot specializes stakeholder standard state subject subsets succession terminate \
then timeslice to transition true until use variant variation verification verify via view viewpoint \
when while xor";

/// What the export takes from the standard library.
const LIBRARY: &str =
    "Base Boolean ControlFunctions Integer Natural ScalarValues SequenceFunctions";

/// The features that elements inherit from the standard library. Inside such an element, each
/// hides anything outside it that has its name.
const INHERITED: [&str; 6] = [
    // Anything and Occurrence, and so in everything.
    "self that this portionOfLife sameLifeOccurrences localClock suboccurrences superoccurrence \
     withoutOccurrences predecessors successors immediatePredecessors immediateSuccessors \
     timeEnclosedOccurrences timeCoincidentOccurrences spaceEnclosedOccurrences \
     spaceTimeEnclosedOccurrences spaceTimeEnclosedPoints spaceTimeCoincidentOccurrences \
     outsideOfOccurrences justOutsideOfOccurrences matingOccurrences innerSpaceDimension \
     outerSpaceDimension portions portionOf timeSlices timeSliceOf snapshots snapshotOf startShot \
     middleTimeSlice endShot spaceSlices spaceSliceOf spaceShots spaceShotOf unionsOf \
     intersectionsOf differencesOf spaceInterior spaceInteriorOf spaceBoundary spaceBoundaryOf \
     innerSpaceOccurrences surroundedByOccurrences isClosed incomingTransfers isDispatch \
     dispatchScope isRunToCompletion runToCompletionScope incomingTransferSort \
     incomingTransfersToSelf outgoingTransfers outgoingTransfersFromSelf",
    // Parts.
    "subobjects involvingPerformances enactedPerformances ownedPerformances \
     structuredSpaceBoundary start done shape envelopingShapes boundingShapes voids isSolid \
     subitems subparts checkedConstraints ownedPorts performedActions ownedActions \
     exhibitedStates ownedStates",
    // Actions and calculations.
    "involvedObjects performers enclosedPerformances thisPerformance subperformances subactions \
     sendSubactions acceptSubactions terminateSubactions controls merges decisions joins forks \
     transitions decisionTransitions assignments ifSubactions loops whileLoops forLoops result \
     subcalculations",
    // The actions `assign`, `if`, `for`, `send` and `accept`.
    "target onOccurrence values replacementValues ifTest thenClause elseClause iterator body var \
     seq payload sender receiver sentTransfer sentMessage acceptedTransfer acceptedMessage aState",
    // States and transitions.
    "outgoingHBLink isTriggerDuring middle nonDoMiddle incomingTransitionTrigger accepted \
     deferrable acceptable allSubstatePerformances allSubtransitionPerformances entryAction \
     doAction exitAction substates exclusiveStates stateTransitions stateSequencing entry do exit \
     accept transitionLinkSource trigger guard effect triggerTarget transitionLink accNum \
     accepter isTriggerAfter",
    // Requirements.
    "assumptions constraints subj actors stakeholders subrequirements concerns",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Library,
    /// Classes, enums and predicates outside a class.
    Definition,
    Constant,
    /// Fields, methods and the predicates of a class.
    Member,
    Memory,
    State,
    /// With its id if it has several sources, and so a name for each.
    Transition(Option<TransitionId>),
    Formula,
    Configuration,
    Instance,
    /// With its id if it must not hide another of its name.
    Variable(Option<VarId>),
    /// The attribute that says that a range has been kept.
    Kept(ClaimId),
    /// What the export adds.
    Own,
}

#[derive(Default)]
pub struct Names {
    given: RefCell<FxHashMap<(Kind, String), String>>,
    taken: RefCell<FxHashSet<String>>,
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let names = Self::default();
        let give = |kind, name: &str| drop(names.of(kind, name));
        let library = INHERITED.into_iter().chain([LIBRARY]).flat_map(|names| names.split(' '));
        library.for_each(|name| give(Kind::Library, name));
        ["executed", "location"].into_iter().for_each(|name| give(Kind::Member, name));
        model.classes.iter().for_each(|class| give(Kind::Definition, &class.decl.name));
        model.enums.iter().for_each(|each| give(Kind::Definition, &each.decl.name));
        model.declared_fields().for_each(|(_, field)| give(Kind::Member, &field.decl.name));
        names
    }

    /// Names are given out on first use, which is in a fixed order.
    pub fn of(&self, kind: Kind, name: &str) -> String {
        let fresh = || {
            let mut name = name.to_owned();
            while !self.taken.borrow_mut().insert(name.clone()) {
                name.push('_');
            }
            quoted(&name)
        };
        self.given.borrow_mut().entry((kind, name.to_owned())).or_insert_with(fresh).clone()
    }

    pub fn own(&self, name: &str) -> String {
        self.of(Kind::Own, name)
    }

    pub fn is_used(&self, own: &str) -> bool {
        self.given.borrow().contains_key(&(Kind::Own, own.to_owned()))
    }
}

pub fn quoted(name: &str) -> String {
    let is_basic = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_basic && !is_keyword { name.to_owned() } else { format!("'{name}'") }
}
