//! Shell scripts that stand in for a prover or a package manager.

use std::path::PathBuf;

use sra::prover::Tool;

use crate::support::{Run, Scratch};

pub fn script(scratch: &Scratch, name: &str, body: &str) -> PathBuf {
    let source =
        scratch.write(&format!("{name}.sh"), format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{body}\n"));
    let path = scratch.path(name);
    // A file that this process had open for writing can be "busy" in a child that another test forks.
    scratch.program("install").arg(source).arg(&path).run().exits(0);
    path
}

/// A prover that gives its version, and otherwise runs `body`.
pub fn prover(scratch: &Scratch, tool: Tool, body: &str) -> PathBuf {
    let version = match tool {
        Tool::Z3 => "Z3 version 5.0.0 - 64 bit",
        Tool::Dafny => "4.11.0+fcb2042d6d043a2634f0854338c08feeaaaf4ae2",
    };
    let body = format!("if [ \"$1\" = --version ]; then echo '{version}'; exit; fi\n{body}");
    script(scratch, &format!("fake/{}", tool.command()), &body)
}
