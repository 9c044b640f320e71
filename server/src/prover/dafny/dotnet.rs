//! Where .NET is. Dafny 4 is a .NET tool, and starts only if .NET is in its usual place or
//! `DOTNET_ROOT` names it; `PATH` does not count.

use std::env;
use std::path::{Path, PathBuf};

pub const ROOT: &str = "DOTNET_ROOT";

/// Beside a Dafny that `sra setup` installed, this file names the .NET that did it. An editor may
/// have another `PATH` than the shell.
pub const NOTE: &str = "dotnet_root.txt";

fn chosen_root() -> Option<PathBuf> {
    env::var_os(ROOT).filter(|root| !root.is_empty()).map(PathBuf::from)
}

/// `dotnet`: on `PATH`, in `DOTNET_ROOT`, or where Microsoft's install script puts it.
pub fn program() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let in_home = dirs::home_dir().map(|home| home.join(".dotnet"));
    let folders = env::split_paths(&path).chain(chosen_root()).chain(in_home);
    folders.filter(|dir| dir.is_absolute()).find_map(|dir| which::which(dir.join("dotnet")).ok())
}

fn is_root(folder: &Path) -> bool {
    folder.join("host").is_dir() || folder.join("shared").is_dir()
}

/// The installation that a `dotnet` belongs to. Homebrew's is a script beside `libexec`.
pub fn root_of(program: &Path) -> Option<PathBuf> {
    let is_link = program.is_symlink();
    let program = if is_link { program.canonicalize().ok()? } else { program.to_owned() };
    let folder = program.parent()?;
    [folder.to_owned(), folder.with_file_name("libexec")].into_iter().find(|it| is_root(it))
}

fn is_in_usual_place() -> bool {
    let on_windows = env::var_os("ProgramFiles").map(|folder| Path::new(&folder).join("dotnet"));
    let on_unix = ["/usr/share/dotnet", "/usr/local/share/dotnet"].map(PathBuf::from);
    Path::new("/etc/dotnet/install_location").exists()
        || on_unix.into_iter().chain(on_windows).any(|it| is_root(&it))
}

/// What `DOTNET_ROOT` must be set to for this Dafny, unless the user has set it.
pub fn root_for(dafny: &Path) -> Option<PathBuf> {
    if chosen_root().is_some() {
        return None;
    }
    let noted = std::fs::read_to_string(dafny.with_file_name(NOTE)).ok().map(PathBuf::from);
    noted.filter(|it| is_root(it)).or_else(|| root_of(&program().filter(|_| !is_in_usual_place())?))
}
