//! The `sra` binary.

fn main() -> std::process::ExitCode {
    sra::cli::main()
}
