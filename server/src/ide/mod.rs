//! Editor features, in terms of files and offsets.
