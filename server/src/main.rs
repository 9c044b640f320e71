//! The `sra` binary.

/// Each keystroke builds and drops a model of many small nodes, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sra::cli::main()
}
