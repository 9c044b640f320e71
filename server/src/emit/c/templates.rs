//! The files that are the same for every model.

pub(super) const TEMPLATES: [(&str, &str); 6] = [
    ("runtime.h", include_str!("templates/runtime.h")),
    ("runtime.c", include_str!("templates/runtime.c")),
    ("scheduler.c", include_str!("templates/scheduler.c")),
    ("inspect.h", include_str!("templates/inspect.h")),
    ("main.c", include_str!("templates/main.c")),
    ("Makefile", include_str!("templates/Makefile")),
];

/// The `main` of the program that a [`Transcript`](super::Transcript) is for.
pub const HARNESS: &str = include_str!("templates/harness.c");

/// The files to compile with [`HARNESS`].
pub const HARNESS_NEEDS: [&str; 5] =
    ["runtime.c", "scheduler.c", "model.c", "configurations.c", "inspect.c"];
