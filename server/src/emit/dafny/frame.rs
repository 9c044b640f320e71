//! The fields that a method has written so far, and where it keeps them.
//!
//! Writes to the heap cost Dafny 4 about their number to the fourth power. So a field that the code
//! writes only in `self` is kept in a result of the method, and the heap keeps its old value.
//! Code that would still write to the heap often has none: see [`super::version`].

use std::collections::{BTreeMap, BTreeSet};

use crate::model::FieldId;

pub type Versions = BTreeMap<FieldId, String>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storage {
    /// In a result. A read through another reference must ask whether that is `self`.
    Local,
    /// On the heap, and written only in `self` so far.
    Own,
    /// On the heap, or in a version.
    Anywhere,
}

/// Code has no loops, so a field that is not written further up in its text still has its old value.
#[derive(Default)]
pub struct Frame {
    /// The fields that the code writes through any reference but `self`. No result can hold them.
    pub shared: BTreeSet<FieldId>,
    pub written: BTreeMap<FieldId, Storage>,
    /// How many assignments to shared fields the text has.
    pub writes: usize,
    /// Without a heap, the function that holds each shared field that may have changed by now.
    pub versions: Versions,
}

impl Frame {
    pub fn write(&mut self, field: FieldId, is_own: bool) -> Storage {
        let storage = match (self.shared.contains(&field), is_own) {
            (false, true) => Storage::Local,
            (false, false) => unreachable!("a field that is written in another object is shared"),
            (true, true) => Storage::Own,
            (true, false) => Storage::Anywhere,
        };
        self.writes += usize::from(storage != Storage::Local);
        let kept = self.written.entry(field).or_insert(storage);
        *kept = storage.max(*kept);
        storage
    }

    pub fn is_local(&self, field: FieldId) -> bool {
        self.written.get(&field) == Some(&Storage::Local)
    }

    pub fn locals(&self) -> Vec<FieldId> {
        self.written.keys().copied().filter(|&field| self.is_local(field)).collect()
    }

    pub fn has_written_heap(&self) -> bool {
        self.written.values().any(|storage| *storage != Storage::Local)
    }
}
