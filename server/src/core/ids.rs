//! The ids, types and declared names that a model shares with its core.

use index_vec::define_index_type;

use crate::syntax::Span;

define_index_type! { pub struct EnumId = u32; }
define_index_type! { pub struct ClassId = u32; }
define_index_type! { pub struct FieldId = u32; }
define_index_type! { pub struct PredicateId = u32; }
define_index_type! { pub struct MethodId = u32; }
define_index_type! { pub struct TransitionId = u32; }
define_index_type! { pub struct EdgeId = u32; }
define_index_type! { pub struct LocalId = u32; }
define_index_type! { pub struct ConstraintId = u32; }
define_index_type! { pub struct ClaimId = u32; }
define_index_type! { pub struct VarId = u32; }
define_index_type! { pub struct InstanceId = u32; }
define_index_type! {
    /// The position of a value in its enum. Locations and phases are values too.
    pub struct ValueId = u32;
}

/// A value of the scheduler's enum of phases.
pub type Phase = ValueId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    Bool,
    Int,
    Enum(EnumId),
    Object(ClassId),
    Set(ClassId),
    /// A variable bound over `All`. It occurs only in `x.executed`.
    AnyObject,
}

impl Type {
    /// The class of an object, or of the members of a set.
    pub(crate) fn class(self) -> Option<ClassId> {
        if let Self::Object(class) | Self::Set(class) = self { Some(class) } else { None }
    }
}

/// What every declaration has.
#[derive(Clone, Debug)]
pub struct Decl {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration, without its doc comment.
    pub span: Span,
    pub doc: Option<String>,
}
