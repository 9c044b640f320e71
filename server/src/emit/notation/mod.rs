//! SRA's own notation.
