//! Places in source text.

index_vec::define_index_type! {
    /// A file of one model. The file that the model was loaded from is number 0.
    pub struct FileId = u32;
}

/// A range of bytes in the decoded (UTF-8) text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` is on this span, either end included.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && self.start <= offset && offset <= self.end
    }
}

/// A [`Span`] without its file. One file can be part of several models, with a different
/// [`FileId`] in each, so what is computed once for a file holds these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

impl From<Span> for Range {
    fn from(Span { start, end, .. }: Span) -> Self {
        Self { start, end }
    }
}

impl Range {
    pub fn empty(offset: u32) -> Self {
        Self { start: offset, end: offset }
    }

    /// From the start of this range to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }

    pub fn in_file(self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.end }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}
