//! Z3 and Dafny as processes: finding, installing, running and reading them.
