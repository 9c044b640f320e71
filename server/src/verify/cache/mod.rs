//! Answers already known, in memory and on disk.
