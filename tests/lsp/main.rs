//! The language server as an editor meets it: the real binary, with the real provers.

#[path = "../support/mod.rs"]
mod support;

mod capabilities;
mod client;
mod commands;
mod completion;
mod disk;
mod editor;
mod imports;
mod lemmas;
mod limits;
#[cfg(unix)]
mod links;
mod navigation;
#[cfg(unix)]
mod processes;
mod reading;
mod requirements;
mod robustness;
mod settings;
mod story;
mod text;
